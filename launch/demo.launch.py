"""A simulated incident on this machine alone, as `vitals-ros demo` runs it, without the table."""

import atexit
from tempfile import TemporaryDirectory

from launch import LaunchDescription

from vitals_ros.graph import layout
from vitals_ros.nodes.launching import argument, launch_description, switch, whole_number


def demo(pods: str, port: str, foxglove: str, record_images: str, **options: str) -> list[layout.Process]:
    folder = TemporaryDirectory(prefix=layout.DEMO_FOLDER_PREFIX)
    atexit.register(folder.cleanup)
    switches = {"foxglove": foxglove == "true", "record_images": record_images == "true"}
    chosen_port = whole_number("port", port) if port else None
    return layout.demo(whole_number("pods", pods), folder.name, port=chosen_port, **switches, **options)


def generate_launch_description() -> LaunchDescription:
    return launch_description(
        demo,
        [
            argument("pods", str(len(layout.DEMO_SCENARIOS))),
            *map(argument, ("model", "record", "port")),
            *map(switch, ("record_images", "foxglove")),
        ],
        layout.localhost_environment(),
    )
