"""`vitals-ros pod`: the nodes that run beside a casualty."""

import argparse
import sys

from vitals_ros.cli.live import run_graph
from vitals_ros.cli.options import add_record_arguments
from vitals_ros.graph import layout
from vitals_ros.graph.config import load_config
from vitals_ros.graph.declaration import REPLAYED, SIMULATED
from vitals_ros.graph.settings import NODES, parameters

_SOURCES = ("camera", "radar", "thermal", "muscle")
_NOTICES = {
    SIMULATED: "is SIMULATED: its readings are of nobody real",
    REPLAYED: "is REPLAYED: its readings are of nobody who is there now",
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    for name, metavar in (("id", "NAME"), ("config", "FILE"), ("scenario", "NAME"), ("model", "FILE")):
        parser.add_argument(f"--{name}", default="", metavar=metavar, help=layout.OPTIONS[name])
    for name, node in zip(_SOURCES, (*layout.SENSORS, "muscle_motion"), strict=True):
        sources = parameters(NODES[node])["source"].metadata["choices"]
        parser.add_argument(f"--{name}", default="", choices=sources, help=layout.OPTIONS[name])
    add_record_arguments(parser)
    parser.add_argument("--replay", default="", metavar="PATH", help=layout.OPTIONS["replay"])
    parser.add_argument("--separate", action="store_true", help=layout.OPTIONS["separate"])


def run(args: argparse.Namespace) -> int:
    return run_graph(lambda: _plan(args), table=False)


def _plan(args: argparse.Namespace) -> list[layout.Process]:
    names = (*_SOURCES, "scenario", "model", "record", "record_images", "replay", "separate")
    processes = layout.pod(args.id, load_config(args.config), **{name: getattr(args, name) for name in names})
    nodes = {node: values for process in processes for node, values in process.nodes.items()}
    if notice := _NOTICES.get(REPLAYED if "replay" in nodes else nodes["vitals_estimator"]["origin"]):
        print(processes[0].namespace, notice, file=sys.stderr)
    return processes
