"""The `vitals-ros` command. Each subcommand is a module here with `add_arguments(parser)` and `run(args)`."""

import argparse
import os
import signal
import sys
from collections.abc import Sequence
from importlib import import_module

COMMANDS = {
    "demo": "run a simulated incident on the ROS graph, on this machine alone",
    "pod": "measure the people in front of this pod, and publish their vital signs",
    "coordinator": "gather every pod's vital signs into a ranked board",
    "measure": "have a pod check the person it points at once, and file the result under their tag",
    "password": "set the password that the web board demands beyond this machine",
    "export": "hand an incident over as CSV, casualty cards, FHIR, CoT or DTC reports; needs no ROS",
    "analyze": "get vital signs from recordings; needs no ROS",
    "train": "train the echo-forest method on range profiles and a belt; needs no ROS",
    "simulate": "write a simulated scenario to a recording; needs no ROS",
    "doctor": "check ROS, the pose model, each device and its permissions",
    "model": "get or export the pose model's weights",
}


def main(argv: Sequence[str] | None = None) -> int:
    words = list(sys.argv[1:] if argv is None else argv)
    parser = argparse.ArgumentParser(
        prog="vitals-ros", description="Contactless breathing and heart rate for triage. Not a medical device."
    )
    subparsers = parser.add_subparsers(required=True, metavar="COMMAND")
    try:
        for name, summary in COMMANDS.items():
            subparser = subparsers.add_parser(name, help=summary, description=f"{summary[0].upper()}{summary[1:]}.")
            if words[:1] == [name]:  # one command's imports must not slow or break another
                command = import_module(f"vitals_ros.cli.{name}")
                command.add_arguments(subparser)
        args = parser.parse_args(words)
        status: int = command.run(args)
        sys.stdout.flush()
    except KeyboardInterrupt:
        return 128 + signal.SIGINT
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())  # or Python's last flush fails again
        return 128 + signal.SIGPIPE
    return status
