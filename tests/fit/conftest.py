import os

import numpy as np
import pytest

from fit.stocks import YEARS, changed, noise, ricker, sampled, spawners, table

# XLA then compiles a small model's whole chain as one function, which is several times quicker.
# It can be set only for a whole process, so the package leaves it to the user.
os.environ.setdefault(
    "XLA_FLAGS", "--xla_backend_extra_options=xla_cpu_small_while_loop_byte_threshold=1000000"
)


@pytest.fixture(scope="session")
def gappy():
    """Autocorrelated, with broods that lack recruits and years that lack a row."""
    counts = table(spawners(), ricker(spawners()) * noise(0.4, rho=0.7))
    counts = changed(counts, "recruits", None, [1975, 1981, 1982, 1990])
    return counts.filter(~np.isin(YEARS, [1996, 1997, 1998, 2004]))


@pytest.fixture(scope="session")
def plain_fit(gappy):
    return sampled(gappy)


@pytest.fixture(scope="session")
def ar1_fit(gappy):
    return sampled(gappy, model="ricker_ar1")
