"""The spot check node's parameters, and the names by which it is reached."""

from dataclasses import dataclass

from vitals_ros.graph.declaration import parameter_field

MEASURE = "measure"  # the action, in each pod's namespace
FILE_CHECK, LIST_CHECKS = "triage/file_check", "triage/list_checks"  # the coordinator's services
TIMEOUT_LIMITS_S = (1.0, 600.0)


@dataclass(frozen=True, kw_only=True)
class CheckSettings:
    enabled: bool = parameter_field(True, "Whether the pod offers the `measure` action.")
    timeout_s: float = parameter_field(
        60.0, "When a check gives up, unless its goal says otherwise.", limits=TIMEOUT_LIMITS_S
    )
