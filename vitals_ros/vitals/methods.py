"""The ways to estimate, by the names that `analyze --method` takes."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Protocol

from vitals_ros.samples import RangeProfile, RegionTraces, Trace
from vitals_ros.vitals.baselines import echo_forest
from vitals_ros.vitals.baselines.forest import load_forest
from vitals_ros.vitals.baselines.radar import Autocorrelation, FmcwPhase, PeakProduct, Welch
from vitals_ros.vitals.baselines.spud import Spud
from vitals_ros.vitals.estimator import VitalsEstimator
from vitals_ros.vitals.reading import Vitals


class Estimator(Protocol):
    """Adding a signal that the method cannot use raises ValueError, with the reason."""

    def add_trace(self, trace: Trace) -> None: ...

    def add_profile(self, profile: RangeProfile) -> None: ...

    def add_regions(self, regions: RegionTraces) -> None: ...

    def read(self, second_s: float) -> list[Vitals]: ...


METHODS: dict[str, Callable[[], Estimator]] = {
    "default": VitalsEstimator,
    "spud": Spud,
    **{method.name: method for method in (FmcwPhase, Welch, Autocorrelation, PeakProduct)},
}


def find_method(name: str, forest: Path | None = None) -> Callable[[], Estimator]:
    """One of `METHODS`, which need no training, or the echo forest."""
    if name in METHODS:
        if forest:
            raise ValueError(f"--forest is only for --method {echo_forest.NAME}")
        return METHODS[name]
    if name != echo_forest.NAME:
        raise ValueError(f"there is no method {name!r}; choose from {', '.join([*METHODS, echo_forest.NAME])}")
    if forest is None:
        raise ValueError(f"{name} needs --forest FILE, which `vitals-ros train` writes")
    try:
        return partial(echo_forest.EchoForest, load_forest(forest))
    except (OSError, ValueError) as error:
        raise ValueError(f"{forest}: {getattr(error, 'strerror', None) or error}") from None
