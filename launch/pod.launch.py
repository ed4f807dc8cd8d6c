"""A pod, as `vitals-ros pod` runs it."""

from launch import LaunchDescription

from vitals_ros.graph import layout
from vitals_ros.graph.config import load_config
from vitals_ros.nodes.launching import argument, launch_description, switch


def pod(id: str, config: str, separate: str, record_images: str, **options: str) -> list[layout.Process]:
    switches = {"separate": separate == "true", "record_images": record_images == "true"}
    return layout.pod(id, load_config(config), **switches, **options)


def generate_launch_description() -> LaunchDescription:
    names = ("id", "config", "camera", "radar", "thermal", "muscle", "scenario", "model", "record", "replay")
    return launch_description(pod, [*map(argument, names), switch("record_images"), switch("separate")])
