"""What every node shares: declared parameters, the declared topics' QoS, and diagnostics."""

import time
from collections import deque
from collections.abc import Callable
from dataclasses import Field
from functools import partial
from typing import Any

from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus, KeyValue
from rcl_interfaces.msg import FloatingPointRange, ParameterDescriptor
from rclpy.node import Node
from rclpy.qos import DurabilityPolicy, QoSProfile, ReliabilityPolicy
from std_msgs.msg import Header

from vitals_ros.graph import topics
from vitals_ros.graph.config import VERSION, VERSION_KEY, check_version
from vitals_ros.graph.layout import default_pod_id
from vitals_ros.graph.settings import Settings, constraint, describe, parameters, validated
from vitals_ros.nodes.convert.common import message_class
from vitals_ros.nodes.handover import Handover, Receive

OK, WARN, ERROR = DiagnosticStatus.OK, DiagnosticStatus.WARN, DiagnosticStatus.ERROR
Health = tuple[bytes, str]

FAULT_MEMORY_S = 3.0
_ROS_PARAMETERS = ("use_sim_time", "start_type_description_service", "qos_overrides")


def message_type(topic: topics.Topic) -> Any:
    return message_class(topic.type)


def qos(topic: topics.Topic, reliability: str = "reliable") -> QoSProfile:
    """Reliable, because it serves subscribers of either kind, and best effort silently loses large images."""
    durability = DurabilityPolicy.TRANSIENT_LOCAL if topic.latched else DurabilityPolicy.VOLATILE
    return QoSProfile(depth=topic.depth, durability=durability, reliability=ReliabilityPolicy[reliability.upper()])


class RateMeter:
    """Events a second over the last few seconds. Any thread may count."""

    WINDOW = 3  # readings

    def __init__(self) -> None:
        self.total = 0
        self.hz = 0.0
        self._totals = deque([(time.monotonic(), 0)], maxlen=self.WINDOW)

    def count(self) -> None:
        self.total += 1

    def update(self) -> None:
        now_s, total = time.monotonic(), self.total
        then_s, total_then = self._totals[0]
        self.hz = (total - total_then) / (now_s - then_s)
        self._totals.append((now_s, total))


class BaseNode(Node):
    def __init__(self, name: str, handover: Handover | None = None, **options: Any) -> None:
        """Nodes that share a `handover` pass samples to each other by it."""
        super().__init__(name, automatically_declare_parameters_from_overrides=True, **options)
        if hasattr(self.context, "untrack_node"):  # Kilted's shutdown would destroy it, even if it is half built
            self.context.untrack_node(self)
        self.pod_id: str = self.get_namespace().strip("/") or default_pod_id()
        self.hardware_id = self.pod_id
        self._handover = handover
        self._meters: dict[str, RateMeter] = {}
        self._fault = ""
        self._fault_until_s = 0.0
        self._diagnostics = self.publisher(topics.DIAGNOSTICS)
        self.create_timer(1.0, self._publish_diagnostics)

    def health(self) -> Health:
        """The node's level and summary, while it has no fault."""
        raise NotImplementedError

    def declare(self, kind: type[Settings]) -> Settings:
        """Declares the parameters of `kind`, read-only, and returns their checked values."""
        given = {
            name: parameter.value
            for name, parameter in self.get_parameters_by_prefix("").items()
            if not name.startswith(_ROS_PARAMETERS)
        }
        for name in given:
            self.undeclare_parameter(name)
        check_version(given.pop(VERSION_KEY, VERSION))
        settings = validated(kind, self.get_name(), given)
        for name, parameter in parameters(kind).items():
            self.declare_parameter(name, getattr(settings, name), _descriptor(parameter), ignore_override=True)
        return settings

    def publisher(self, topic: topics.Topic) -> Any:
        return self.create_publisher(message_type(topic), topic.name, qos(topic))

    def subscribe(self, topic: topics.Topic, callback: Callable[[Any], None], reliability: str = "reliable") -> None:
        self.create_subscription(message_type(topic), topic.name, self.guarded(callback), qos(topic, reliability))

    def offer(self, topic: topics.Topic) -> Callable[[Header, Any], None]:
        """A function that hands the topic's samples to this process's nodes. Others need them published as well."""
        if self._handover is None:
            return lambda header, sample: None
        name = self.resolve_topic_name(topic.name)
        self._handover.offer(name)
        return partial(self._handover.give, name)

    def take(self, topic: topics.Topic, receive: Receive, subscribe: Callable[[], None]) -> None:
        """Has the topic's samples handed to `receive` if a node of this process offers them. Otherwise subscribes."""
        if self._handover is None:
            subscribe()
        else:
            on_loss = partial(self.report_fault, f"cannot keep up with {topic.name}, and loses samples")
            self._handover.take(
                self.resolve_topic_name(topic.name), topic.depth, self.guarded(receive), subscribe, on_loss
            )

    def guarded(self, callback: Callable[..., None]) -> Callable[..., None]:
        """Anyone may publish, so a malformed message is reported and dropped."""

        def call(*messages: Any) -> None:
            try:
                callback(*messages)
            except ValueError as error:
                self.report_fault(f"dropped a message: {error}")

        return call

    def meter(self, name: str) -> RateMeter:
        """A rate that diagnostics will report as `<name>_hz`."""
        return self._meters.setdefault(name, RateMeter())

    def report_fault(self, text: str) -> None:
        """Shows in diagnostics while it recurs, and in the log when it begins."""
        now_s = time.monotonic()
        if now_s >= self._fault_until_s:
            self.get_logger().error(text)
        self._fault, self._fault_until_s = text, now_s + FAULT_MEMORY_S

    def _publish_diagnostics(self) -> None:
        for meter in self._meters.values():
            meter.update()
        publish_if_wanted(self._diagnostics, self._diagnostics_message)

    def _diagnostics_message(self) -> DiagnosticArray:
        level, summary = (ERROR, self._fault) if time.monotonic() < self._fault_until_s else self.health()
        status = DiagnosticStatus(
            level=level,
            name=self.get_fully_qualified_name(),
            message=summary,
            hardware_id=self.hardware_id,
            values=[KeyValue(key=f"{name}_hz", value=f"{meter.hz:.1f}") for name, meter in self._meters.items()],
        )
        message = DiagnosticArray(status=[status])
        message.header.stamp = self.get_clock().now().to_msg()
        return message


def publish_if_wanted(publisher: Any, make_message: Callable[[], Any]) -> None:
    if publisher.get_subscription_count():
        publisher.publish(make_message())


def _descriptor(parameter: Field[Any]) -> ParameterDescriptor:
    descriptor = ParameterDescriptor(
        description=describe(parameter), additional_constraints=constraint(parameter), read_only=True
    )
    if limits := parameter.metadata.get("limits"):
        descriptor.floating_point_range = [FloatingPointRange(from_value=limits[0], to_value=limits[1])]
    return descriptor
