from collections.abc import Callable, Sequence
from typing import TypeAlias, final

import numpy as np
from numpy.typing import NDArray

_Trials: TypeAlias = tuple[int, int, int]
_Floats: TypeAlias = NDArray[np.float64]

VERSION: str

def instruction_sets() -> list[str]: ...

@final
class Workers:
    def __new__(cls, threads: int, instruction_set: str) -> Workers: ...

@final
class Simulator:
    def __new__(cls, workers: Workers, model: bytes) -> Simulator: ...
    @property
    def outcomes(self) -> list[str]: ...
    def tally(
        self,
        workers: Workers,
        trials: _Trials,
        actions: bytes,
        baseline: bytes | None = None,
        progress: Callable[[int], object] | None = None,
    ) -> _Floats: ...
    def trials(self, workers: Workers, trials: _Trials, actions: bytes) -> _Floats: ...
    def paths(
        self, workers: Workers, trials: _Trials, action: bytes, series: bytes
    ) -> NDArray[np.float32]: ...
    def states(self, workers: Workers, trials: _Trials) -> NDArray[np.uint32]: ...

@final
class KokaneeProjector:
    def __new__(cls, model: bytes) -> KokaneeProjector: ...
    def outcomes(
        self,
        workers: Workers,
        trials: _Trials,
        settings: bytes,
        progress: Callable[[int], object] | None = None,
    ) -> NDArray[np.float32]: ...
    def paths(
        self, workers: Workers, trials: _Trials, setting: bytes, quantity: bytes
    ) -> NDArray[np.float32]: ...

def level_likelihood(
    years: Sequence[int], persistence: float, noises: _Floats, errors: _Floats
) -> _Floats: ...
def stage_products(
    sights: Sequence[tuple[int, bool, bool]], persistence: float, noises: _Floats, columns: _Floats
) -> _Floats: ...
def lake_residuals(
    sights: Sequence[tuple[int, bool, bool]], persistence: float, noises: _Floats, errors: _Floats
) -> _Floats: ...
def project_predator(life_history: bytes, fishing_mortality: Sequence[float]) -> _Floats: ...
def sample(
    workers: Workers,
    trials: _Trials,
    stream: tuple[int, int],
    count: int,
    normal: bool,
    paired: bool = True,
) -> NDArray[np.float32]: ...
def sample_posterior(
    workers: Workers, table: bytes, settings: bytes, progress: Callable[[int], object] | None
) -> tuple[_Floats, int]: ...
