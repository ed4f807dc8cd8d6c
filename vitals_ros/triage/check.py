"""A spot check's result, and whether it is urgent."""

import re
from dataclasses import dataclass, field, replace

from vitals_ros.triage.casualty import Trigger
from vitals_ros.triage.extras import Temperature, temperature_of
from vitals_ros.triage.ranking import urgency
from vitals_ros.triage.report import Origin, Report, plausible
from vitals_ros.triage.rules import Rules
from vitals_ros.triage.tags import clean_tag
from vitals_ros.triage.triggers import VitalTriggers
from vitals_ros.vitals.guidance import Outcome
from vitals_ros.vitals.reading import Airflow, Reading, State, Thermal, Vitals

MAX_REASON_LENGTH = 200


@dataclass(frozen=True, kw_only=True)
class Check:
    check_id: str = ""
    pod_id: str = ""
    tag: str = ""
    child: bool = False
    outcome: Outcome = Outcome.UNKNOWN
    reason: str = ""  # why it is not MEASURED
    respiration: Reading = field(default_factory=Reading)
    heart: Reading = field(default_factory=Reading)
    thermal: Thermal = field(default_factory=Thermal)
    finding: str = ""  # what makes it urgent
    distance_m: float | None = None
    duration_s: float = 0.0
    origin: Origin = Origin.UNKNOWN

    @property
    def temperature(self) -> Temperature | None:
        return temperature_of(self.thermal)

    def triggers(self, rules: Rules) -> dict[Trigger, str]:
        """Those that a watched casualty with these readings would raise, the most urgent first."""
        triggers, vitals = VitalTriggers(rules), Vitals(0.0, 0, self.respiration, self.heart)
        triggers.set_child(self.child)
        for _ in range(rules.trigger_readings):  # the check has already waited for its readings to agree
            triggers.add(vitals)
            triggers.add_airflow(self.thermal.airflow is not Airflow.ABSENT)
        return dict(sorted(triggers.reasons(vitals).items(), key=lambda item: urgency(item[0])))

    def judged(self, rules: Rules) -> "Check":
        return replace(self, finding="; ".join(self.triggers(rules).values()))

    def checked(self) -> "Check":
        """Tidied. Raises ValueError unless it could have come from a working pod."""
        if not re.fullmatch(r"[0-9a-f]{32}", self.check_id):
            raise ValueError("a check's id is 32 hexadecimal digits")
        if not self.outcome.is_filed:
            raise ValueError(f"a check that is {self.outcome.label} is not filed")
        if self.outcome is Outcome.MEASURED and self.respiration.state not in (State.OK, State.APNEA):
            raise ValueError("a measured check has a breathing rate or an apnea")
        report = Report(self.pod_id, 0, 0, 0.0, Vitals(0.0, 0, self.respiration, self.heart))
        report.check_identity()
        report.check_values()
        return replace(
            self,
            tag=clean_tag(self.tag),
            reason=self.reason[:MAX_REASON_LENGTH],
            distance_m=plausible(self.distance_m, 0, 100),
            duration_s=plausible(self.duration_s, 0, 86400) or 0.0,
        )


@dataclass(frozen=True)
class FiledCheck:
    check: Check
    time_s: float  # when it ended: Unix time on the coordinator's clock
    trigger: Trigger = Trigger.NONE  # the most urgent, by the coordinator's rules
    acknowledged_s: float | None = None

    @property
    def is_waiting(self) -> bool:
        """Whether it is urgent, and no medic has acknowledged it."""
        return self.trigger is not Trigger.NONE and self.acknowledged_s is None
