"""A spot check as whoever asked for it sees it."""

import uuid
from dataclasses import dataclass, field

from vitals_ros.triage.check import Check
from vitals_ros.vitals.guidance import Guidance


@dataclass(frozen=True)
class Order:
    pod_id: str
    tag: str = ""
    scan: bool = False
    child: bool = False
    timeout_s: float = 0.0  # 0 is the pod's own
    check_id: str = field(default_factory=lambda: uuid.uuid4().hex)


@dataclass(frozen=True)
class Progress:
    order: Order
    tag: str = ""  # as given or scanned
    guidance: Guidance = field(default_factory=Guidance)
    text: str = "calling the pod"
    elapsed_s: float = 0.0
    result: Check | None = None
    failure: str = ""  # why there will be no result here

    @property
    def has_ended(self) -> bool:
        return bool(self.result or self.failure)
