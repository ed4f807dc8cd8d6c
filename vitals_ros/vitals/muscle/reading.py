"""What a pod says about a muscle."""

from dataclasses import dataclass

from vitals_ros.vitals.reading import State

RATE_HZ = 30  # of a displacement


@dataclass(frozen=True)
class Tremor:
    hz: float | None  # None where the sensor is too slow to tell it from its alias
    rms_mm: float


@dataclass(frozen=True)
class Muscle:
    """One region at one whole second. Contractions and tremor are known only when the state is OK."""

    stamp_s: float
    state: State = State.UNKNOWN
    track_id: int = 0
    displacement_mm: tuple[float, ...] = ()  # toward the pod, over the second that ends at the stamp; also when unsure
    contractions: int = 0
    tremor: Tremor | None = None
