"""Turns the graph's processes into launch actions, for the files in launch/."""

from collections.abc import Callable, Mapping
from typing import Any

from launch import LaunchDescription
from launch.actions import DeclareLaunchArgument, OpaqueFunction, SetEnvironmentVariable
from launch_ros.actions import Node

from vitals_ros.graph.declaration import SETUP_ERROR_STATUS, SetupError
from vitals_ros.graph.layout import OPTIONS, RESTART_DELAY_S, Process


def argument(name: str, default: str = "", choices: list[str] | None = None) -> DeclareLaunchArgument:
    return DeclareLaunchArgument(name, default_value=default, description=OPTIONS[name], choices=choices)


def switch(name: str) -> DeclareLaunchArgument:
    return argument(name, "false", choices=["true", "false"])


def whole_number(name: str, text: str) -> int:
    try:
        return int(text)
    except ValueError:
        raise SetupError(f"{name} must be a whole number, not {text!r}") from None


def launch_description(
    processes: Callable[..., list[Process]],
    arguments: list[DeclareLaunchArgument],
    environment: Mapping[str, str] | None = None,
) -> LaunchDescription:
    """`processes` is called with the arguments' values, by name."""

    def start(context: Any) -> list[Node]:
        values = {each.name: context.launch_configurations[each.name] for each in arguments}
        return [_action(process) for process in processes(**values)]

    variables = [SetEnvironmentVariable(name, value) for name, value in (environment or {}).items()]
    return LaunchDescription([*arguments, *variables, OpaqueFunction(function=start)])


def _action(process: Process) -> Node:
    """An error in a handler shuts the launch down and, unlike the Shutdown action, gives it a failing status."""
    first = True

    def on_exit(event: Any, context: Any) -> None:
        nonlocal first
        if not context.is_shutdown:
            if first and event.returncode == SETUP_ERROR_STATUS:
                raise SetupError(f"{process.name} could not start")
            if event.returncode and not process.endless:
                raise RuntimeError(f"{process.name} ended with status {event.returncode}")
        first = False

    return Node(
        package="vitals_ros",
        executable="compose",
        exec_name=process.name,
        arguments=process.arguments,
        output="screen",
        respawn=process.endless,
        respawn_delay=RESTART_DELAY_S,
        on_exit=on_exit,
    )
