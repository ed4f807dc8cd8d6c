"""Serves the `measure` action. Between goals it subscribes to nothing, and its timers are stopped."""

from dataclasses import replace
from typing import Any

from rcl_interfaces.srv import GetParameters
from rclpy.action import ActionServer, CancelResponse
from rclpy.task import Future

from vitals_ros.action import Measure
from vitals_ros.graph.check_settings import MEASURE, TIMEOUT_LIMITS_S, CheckSettings
from vitals_ros.graph.state import outbox_path
from vitals_ros.nodes.base import OK, WARN, BaseNode, Health
from vitals_ros.nodes.check_run import CheckRun
from vitals_ros.nodes.check_uplink import CheckUplink
from vitals_ros.nodes.convert.checks import check_message
from vitals_ros.triage.check import Check
from vitals_ros.triage.report import Origin
from vitals_ros.triage.rules import Rules
from vitals_ros.triage.tags import clean_tag
from vitals_ros.vitals.guidance import Ending, Outcome

FEEDBACK_S = 0.1
ASK_S = 0.5
# Asked of the estimator, so that a check and the pod's readings cannot disagree on being simulated.
SHARED_PARAMETERS = ("origin", "outbox", "radar_offset_m")


class SpotCheckNode(BaseNode):
    def __init__(self, **options: Any) -> None:
        super().__init__("spot_check", **options)
        self._settings = self.declare(CheckSettings)
        self._origin, self._radar_offset_m = Origin.UNKNOWN, 0.0
        self._uplink: CheckUplink | None = None
        self._running: tuple[Any, CheckRun, Future] | None = None  # the goal's handle, its run, and its ending
        self._stepping = self.create_timer(FEEDBACK_S, self._step)
        self._stepping.cancel()
        if self._settings.enabled:
            self._estimator = self.create_client(GetParameters, "vitals_estimator/get_parameters")
            self._asking = self.create_timer(ASK_S, self._ask)

    def health(self) -> Health:
        if not self._uplink:
            return (WARN, "waiting for vitals_estimator") if self._settings.enabled else (OK, "not enabled")
        outbox = self._uplink.outbox
        if outbox or outbox.fault:
            return WARN, "; ".join(filter(None, [f"{len(outbox)} checks wait for a coordinator", outbox.fault]))
        return OK, "measuring" if self._running else "ready"

    def destroy_node(self) -> None:
        if self._uplink and self._running:
            self._uplink.outbox.add(self._running[1].end(Ending(Outcome.SENSOR_LOST, "the pod was shut down")))
        super().destroy_node()

    def _ask(self) -> None:
        if self._estimator.service_is_ready():
            asked = self._estimator.call_async(GetParameters.Request(names=list(SHARED_PARAMETERS)))
            asked.add_done_callback(self._open)

    def _open(self, asked: Future) -> None:
        values = asked.result().values
        if self._uplink or len(values) != len(SHARED_PARAMETERS):
            return
        self._asking.cancel()
        origin, folder, offset = values
        self._origin = Origin.__members__.get(origin.string_value.upper(), Origin.UNKNOWN)
        self._radar_offset_m = offset.double_value
        self._uplink = CheckUplink(self, outbox_path(folder.string_value, self.pod_id).with_suffix(".checks"))
        # Every goal is accepted, since a rejection can carry no reason.
        self._server = ActionServer(
            self, Measure, MEASURE, self._execute, cancel_callback=lambda _: CancelResponse.ACCEPT
        )

    async def _execute(self, handle: Any) -> Measure.Result:
        check = await self._check(handle)
        if self._uplink and check.outcome.is_filed:
            self._uplink.send(check)
        ways = {Outcome.MEASURED: handle.succeed, Outcome.CANCELLED: handle.canceled}
        ways.get(check.outcome, handle.abort)()
        return Measure.Result(check=check_message(check))

    async def _check(self, handle: Any) -> Check:
        goal, check_id = handle.request, bytes(handle.goal_id.uuid).hex()
        check = Check(check_id=check_id, pod_id=self.pod_id, child=goal.child, origin=self._origin)
        try:
            check = replace(check, tag=clean_tag(goal.tag))
            _check_goal(goal)
        except ValueError as error:
            return replace(check, outcome=Outcome.REFUSED, reason=str(error))
        if self._running:
            return replace(check, outcome=Outcome.BUSY, reason="another check is under way on this pod")
        run = CheckRun(self, check, goal.scan, goal.timeout_s or self._settings.timeout_s, self._radar_offset_m)
        self._running = handle, run, (ended := Future(executor=self.executor))
        self._stepping.reset()
        await ended
        result: Check = ended.result()
        return result.judged(Rules())

    def _step(self) -> None:
        if not self._running:
            return
        handle, run, ended = self._running
        if ending := Ending(Outcome.CANCELLED, "cancelled") if handle.is_cancel_requested else run.advance():
            self._running = None
            self._stepping.cancel()
            ended.set_result(run.end(ending))
        else:
            handle.publish_feedback(run.feedback())


def _check_goal(goal: Measure.Goal) -> None:
    low_s, high_s = TIMEOUT_LIMITS_S
    if goal.timeout_s and not low_s <= goal.timeout_s <= high_s:
        raise ValueError(f"timeout_s must be 0, or from {low_s:g} to {high_s:g}, not {goal.timeout_s:g}")
    if goal.scan and clean_tag(goal.tag):
        raise ValueError("give a tag or scan one, not both")
