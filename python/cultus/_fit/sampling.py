"""One curve as a NumPyro model, and its posterior draws."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from cultus import _mcmc
from cultus._fit.forms import Form, range_of
from cultus._fit.models import Part
from cultus._fit.noise import carry_and_spread, gaps_of

# Broods are padded to a multiple of this, so that most stocks share one compiled sampler.
_BLOCK = 80


def sample_part(part: Part, seed: int, draws: int) -> _mcmc.Sample:
    size = len(part.years)

    def padded(array: Any) -> Any:
        return np.pad(array, [(0, 0)] * (array.ndim - 1) + [(0, -size % _BLOCK)], mode="edge")

    data = {
        "parents": padded(part.parents),
        "log_offspring": padded(np.log(part.offspring)),
        "gaps": padded(gaps_of(part)),
        "counted": np.arange(size + -size % _BLOCK) < size,
        "priors": {name: np.array([p.first, p.second], float) for name, p in part.priors.items()},
    }
    model = _Curve(part.form, tuple((name, prior.family) for name, prior in part.priors.items()))
    found = _mcmc.sample(model, data, seed=seed, draws=draws, target_accept=0.95)
    return _mcmc.Sample({name: found.values[name] for name in part.parameters}, found.divergences)


@dataclass(frozen=True)
class _Curve:
    """Positive parameters are sampled as logarithms, so the size of the stock does not matter."""

    form: Form
    families: tuple[tuple[str, str], ...]

    def __call__(self, data: dict[str, Any]) -> None:
        import jax.numpy as jnp
        import numpyro
        from numpyro import distributions

        priors = {
            name: _distribution(name, family, *data["priors"][name])
            for name, family in self.families
        }
        name, counted = self.form.multiplier, data["counted"]
        values = {own: numpyro.sample(own, prior) for own, prior in priors.items() if own != name}
        excess = data["log_offspring"] - self.form.log_shape(values, data["parents"], jnp)
        if dict(self.families)[name] == "uniform":
            multiplier = numpyro.sample(name, priors[name])
        else:
            # The multiplier lies on a bent ridge with the shape, but the mean residual does not.
            # One is a shift of the other, so the prior needs no Jacobian.
            anywhere = distributions.ImproperUniform(distributions.constraints.real, (), ())
            multiplier = excess.mean(where=counted) - numpyro.sample("mean_residual", anywhere)
            numpyro.deterministic(name, multiplier)
            numpyro.factor("multiplier", priors[name].log_prob(multiplier))
        errors = excess - multiplier
        carry, spread = carry_and_spread(values, data["gaps"], jnp)
        noise = distributions.Normal(carry * jnp.roll(errors, 1), spread, validate_args=False)
        numpyro.factor("broods", noise.log_prob(errors).sum(where=counted))


def _distribution(name: str, family: str, first: Any, second: Any) -> Any:
    from numpyro import distributions

    if family == "uniform":
        return distributions.Uniform(first, second)
    if family == "lognormal":
        return distributions.LogNormal(first, second)
    low, high = (end if math.isfinite(end) else None for end in range_of(name))
    return distributions.TruncatedNormal(first, second, low=low, high=high)
