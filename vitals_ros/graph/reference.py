"""Writes config/ and the tables of docs/ros.md from the declarations. Run by `make reference`."""

import json
import re
from pathlib import Path

from vitals_ros.graph.config import EVERY_NODE, PARAMETERS_KEY, VERSION, VERSION_KEY
from vitals_ros.graph.settings import COORDINATOR_NODES, NODES, POD_NODES, constraint, describe, parameters
from vitals_ros.graph.topics import TOPICS

_RECORDED: tuple[str, ...] = ("Breathing", "Delivery", "FaceTrace", "Muscle", "PersonTrace", "RangeProfile", "Reading")
_RECORDED += ("RegionTraces", "Thermal", "ThermalTraces", "Vitals")


def generated_files(root: Path) -> dict[Path, str]:
    """What each generated file of the checkout at `root` should hold."""
    manual = root / "docs" / "ros.md"
    text = manual.read_text(encoding="utf-8")
    for name, body in {"topics": _topics(), "parameters": _parameters(), "messages": _messages(root)}.items():
        before, opening, _, after = re.split(rf"(<!-- generated: {name} -->\n)(.*?)(?=<!-- end -->)", text, flags=re.S)
        text = f"{before}{opening}{body}\n{after}"
    return {
        manual: text,
        root / "vitals_ros" / "recordings" / "bags" / "definitions.yaml": _definitions(root),
        root / "config" / "pod.yaml": _config("pod", POD_NODES),
        root / "config" / "coordinator.yaml": _config("coordinator", COORDINATOR_NODES),
    }


def _config(command: str, nodes: dict[str, type]) -> str:
    lines = [
        "# The defaults, written by `make reference`. Copy this file, change what you need, and pass the copy:",
        f"#   vitals-ros {command} --config FILE",
        f"#   ros2 launch vitals_ros {command}.launch.py config:=FILE",
        f"{EVERY_NODE}:\n  {PARAMETERS_KEY}:\n    {VERSION_KEY}: {VERSION}",
    ]
    for node, kind in nodes.items():
        lines.append(f"\n{EVERY_NODE}/{node}:\n  {PARAMETERS_KEY}:")
        for name, parameter in parameters(kind).items():
            lines.append(f"    # {describe(parameter)}")
            lines.append(f"    {name}: {json.dumps(parameter.default)}  # {constraint(parameter)}")
    return "\n".join(lines) + "\n"


def _definitions(root: Path) -> str:
    lines = ["# The messages that a pod records, for use without ROS. Written from msg/ by `make reference`."]
    for name in _RECORDED:
        text = re.sub(r"#.*", "", (root / "msg" / f"{name}.msg").read_text(encoding="utf-8"))
        lines += [f"{name}:", *(f"  - {' '.join(line.split())}" for line in text.splitlines() if line.strip())]
    return "\n".join(lines) + "\n"


def _table(headings: list[str], rows: list[list[str]]) -> str:
    return "\n".join(f"| {' | '.join(row)} |" for row in [headings, ["---"] * len(headings), *rows])


def _topics() -> str:
    rows = [
        [f"`{topic.name}`", f"`{topic.type}`", topic.publisher, topic.description + "; latched" * topic.latched]
        for topic in TOPICS
    ]
    return _table(["Topic", "Type", "From", "Holds"], rows)


def _parameters() -> str:
    sections = []
    for kind in dict.fromkeys(NODES.values()):
        nodes = ", ".join(f"`{node}`" for node in NODES if NODES[node] is kind)
        rows = [
            [f"`{name}`", f"`{json.dumps(parameter.default)}`", constraint(parameter), describe(parameter)]
            for name, parameter in parameters(kind).items()
        ]
        sections.append(f"### {nodes}\n\n{_table(['Parameter', 'Default', 'Allowed', 'Meaning'], rows)}")
    return "\n\n".join(sections)


def _messages(root: Path) -> str:
    rows = []
    for path in sorted([*root.glob("msg/*.msg"), *root.glob("srv/*.srv"), *root.glob("action/*.action")]):
        summary, body = path.read_text(encoding="utf-8").split("\n\n", 1)
        names = re.findall(r"^[a-zA-Z]\S* ([a-z][a-z0-9_]*)\b", body, flags=re.M)
        summary = " ".join(summary.replace("#", "").split())
        link = f"[`{path.stem}`](../{path.parent.name}/{path.name})"
        rows.append([link, summary, ", ".join(f"`{name}`" for name in names)])
    return _table(["Type", "Is", "Fields"], rows)


if __name__ == "__main__":
    for file, content in generated_files(Path.cwd()).items():
        file.write_text(content, encoding="utf-8")
