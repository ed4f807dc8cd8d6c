"""The spot check node's parameters."""

from dataclasses import dataclass

from vitals_ros.graph.declaration import parameter_field


@dataclass(frozen=True, kw_only=True)
class CheckSettings:
    enabled: bool = parameter_field(False, "Whether the pod offers the `measure` action.")
