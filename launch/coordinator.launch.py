"""The command post, as `vitals-ros coordinator` runs it, without the table."""

from launch import LaunchDescription

from vitals_ros.graph import layout
from vitals_ros.graph.config import load_config
from vitals_ros.nodes.launching import argument, launch_description, switch, whole_number


def coordinator(config: str, port: str, foxglove: str, **options: str) -> list[layout.Process]:
    views = {"port": whole_number("port", port) if port else None, "foxglove": foxglove == "true"}
    return layout.coordinator(load_config(config), **views, **options)


def generate_launch_description() -> LaunchDescription:
    return launch_description(coordinator, [*map(argument, ("config", "journal", "host", "port")), switch("foxglove")])
