"""Serves the graph's topics to Foxglove, read-only. A topic is subscribed to only while a viewer wants it."""

import time
import uuid
from dataclasses import dataclass
from ipaddress import ip_address
from queue import SimpleQueue
from typing import Any

import foxglove
from foxglove.websocket import ChannelView, Client, ServerListener
from rclpy.qos import DurabilityPolicy, QoSProfile, ReliabilityPolicy

from vitals_ros.graph.declaration import SetupError
from vitals_ros.graph.foxglove_settings import FoxgloveSettings
from vitals_ros.nodes.base import OK, WARN, BaseNode, Health
from vitals_ros.nodes.convert.common import message_class
from vitals_ros.nodes.foxglove_schema import schema

REQUEST_POLL_S = 0.1
GRAPH_POLL_S = 1.0
QUEUE_DEPTH = 1000  # a second of every pod's readings, or all that is latched
IMAGE_DEPTH = 5


@dataclass
class Relay:
    """One topic, as viewers know it."""

    channel: foxglove.Channel
    kind: str
    subscription: Any = None
    profile: QoSProfile | None = None


class Requests(ServerListener):
    """Carries (topic, whether a viewer joined it) from the server's threads to the node's."""

    def __init__(self) -> None:
        self.queue: SimpleQueue[tuple[str, bool]] = SimpleQueue()

    def on_subscribe(self, client: Client, channel: ChannelView) -> None:
        self.queue.put((channel.topic, True))

    def on_unsubscribe(self, client: Client, channel: ChannelView) -> None:
        self.queue.put((channel.topic, False))


class FoxgloveBridgeNode(BaseNode):
    def __init__(self, **options: Any) -> None:
        super().__init__("foxglove_bridge", **options)
        self.hardware_id = "coordinator"
        settings = self.declare(FoxgloveSettings)
        self._relays: dict[str, Relay] = {}
        self._requests = Requests()
        self._channels = foxglove.Context()
        self._forwarded = self.meter("messages")
        try:
            address = ip_address(settings.host)
            self._server = foxglove.start_server(
                name="vitals_ros",
                host=settings.host,
                port=settings.port,
                server_listener=self._requests,
                context=self._channels,
                session_id=uuid.uuid4().hex,  # a new one makes a viewer that reconnects drop what it holds
            )
        except (ValueError, RuntimeError, OSError) as error:
            raise SetupError(
                f"foxglove_bridge: cannot listen on {settings.host!r}, port {settings.port}: {error}"
            ) from None
        host = f"[{address}]" if address.version == 6 else address
        self.url = f"ws://{host}:{self._server.port}"
        self._exposure = "" if address.is_loopback else f"anyone who reaches {self.url} can read every topic"
        self.get_logger().info(f"Foxglove can connect to {self.url}")
        if self._exposure:
            self.get_logger().warning(self._exposure)
        self.create_timer(REQUEST_POLL_S, self._serve_requests)
        self.create_timer(GRAPH_POLL_S, self._follow_graph)

    def health(self) -> Health:
        if self._exposure:
            return WARN, self._exposure
        wanted = sum(relay.subscription is not None for relay in self._relays.values())
        return OK, f"{wanted} of {len(self._relays)} topics viewed at {self.url}"

    def destroy_node(self) -> None:
        self._server.stop()
        super().destroy_node()

    def _follow_graph(self) -> None:
        """Our own subscription keeps a viewed topic in the graph, so its channel outlasts a pod's restart."""
        graph = dict(self.get_topic_names_and_types())
        for topic, relay in list(self._relays.items()):
            if relay.kind not in graph.get(topic, ()):
                self._unsubscribe(relay)
                self._relays.pop(topic).channel.close()
            elif relay.subscription is not None:
                self._match(topic, relay, joined=False)
        for topic, (kind, *_) in graph.items():
            if topic not in self._relays and (text := schema(kind)) is not None:
                definition = foxglove.Schema(name=kind, encoding="ros2msg", data=text.encode())
                channel = foxglove.Channel(topic, schema=definition, message_encoding="cdr", context=self._channels)
                self._relays[topic] = Relay(channel, kind)

    def _serve_requests(self) -> None:
        requested: dict[str, bool] = {}
        while not self._requests.queue.empty():
            topic, joined = self._requests.queue.get()
            requested[topic] = joined or requested.get(topic, False)
        for topic, joined in requested.items():
            if topic in self._relays:
                self._match(topic, self._relays[topic], joined)

    def _match(self, topic: str, relay: Relay, joined: bool) -> None:
        """Makes the subscription suit the viewers and the publishers of the moment."""
        if not relay.channel.has_sinks():
            self._unsubscribe(relay)
            return
        offers = [info.qos_profile for info in self.get_publishers_info_by_topic(topic)]
        profile = _suiting(offers, relay.kind) if offers or relay.profile is None else relay.profile
        # Subscribing anew makes the publishers repeat what they latch. A cache would also repeat a dead one's board.
        repeat = joined and profile.durability == DurabilityPolicy.TRANSIENT_LOCAL
        if repeat or profile != relay.profile:
            self._unsubscribe(relay)

            def forward(data: bytes) -> None:
                relay.channel.log(data, log_time=time.time_ns())  # not its stamp: a pod's clock may be hours off
                self._forwarded.count()

            relay.profile = profile
            relay.subscription = self.create_subscription(message_class(relay.kind), topic, forward, profile, raw=True)

    def _unsubscribe(self, relay: Relay) -> None:
        if relay.subscription is not None:
            self.destroy_subscription(relay.subscription)
        relay.subscription = relay.profile = None


def _suiting(offers: list[QoSProfile], kind: str) -> QoSProfile:
    """The most that every publisher offers. To ask one of them for more would silently get nothing from it."""
    reliable = all(offer.reliability == ReliabilityPolicy.RELIABLE for offer in offers)
    latched = bool(offers) and all(offer.durability == DurabilityPolicy.TRANSIENT_LOCAL for offer in offers)
    return QoSProfile(
        depth=IMAGE_DEPTH if kind.endswith("Image") else QUEUE_DEPTH,
        reliability=ReliabilityPolicy.RELIABLE if reliable else ReliabilityPolicy.BEST_EFFORT,
        durability=DurabilityPolicy.TRANSIENT_LOCAL if latched else DurabilityPolicy.VOLATILE,
    )
