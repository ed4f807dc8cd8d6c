"""`vitals-ros doctor`: tries everything that a pod with the same options would need."""

import argparse
import sys
from collections.abc import Callable
from functools import partial
from importlib import import_module
from typing import Any

from vitals_ros.cli.live import require_ros
from vitals_ros.cli.text import printable
from vitals_ros.graph import layout
from vitals_ros.graph.camera_settings import DRIVERS, CameraSettings
from vitals_ros.graph.config import load_config
from vitals_ros.graph.declaration import SETUP_ERROR_STATUS, SIMULATOR, SetupError
from vitals_ros.graph.radar_settings import EXTERNAL
from vitals_ros.graph.settings import NODES, validated
from vitals_ros.graph.thermal_settings import TOPIC, ThermalSettings
from vitals_ros.vision.pose import load_pose_model
from vitals_ros.vision.weights import find_weights

OPTIONS = {"id": "NAME", "config": "FILE", "camera": "SOURCE", "radar": "SOURCE", "thermal": "SOURCE"}
OPTIONS |= {"scenario": "NAME", "model": "FILE"}
Check = Callable[[], str]  # says what it found, or raises an error that says what to check


class Caution(Exception):
    """A pod would run, but not as well as it could."""


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.epilog = "Stop the pod first: a device serves one program at a time. Exits with 1 if a check fails."
    for name, metavar in OPTIONS.items():
        parser.add_argument(f"--{name}", default="", metavar=metavar, help=layout.OPTIONS[name])


def run(args: argparse.Namespace) -> int:
    options = {name: getattr(args, name) for name in OPTIONS.keys() - {"id", "config"}}
    try:
        (pod,) = layout.pod(args.id, load_config(args.config), **options)
    except SetupError as error:
        print(f"vitals-ros: {printable(str(error))}", file=sys.stderr)
        return SETUP_ERROR_STATUS
    verdicts = [_report(name, check) for name, check in _checks(pod).items()]
    return int("FAIL" in verdicts)


def _checks(pod: layout.Process) -> dict[str, Check]:
    settings: dict[str, Any] = {node: validated(NODES[node], node, values) for node, values in pod.nodes.items()}
    checks: dict[str, Check] = {
        "ROS": lambda: str(_probe().check_ros()),
        "model": partial(_model, settings.get("roi_extractor")),
        "camera": partial(_device, partial(_camera, pod.namespace), settings.get("tof_camera")),
        "radar": partial(_device, partial(_radar, pod.namespace), settings.get("radar")),
        "battery": partial(_device, _battery, settings.get("battery")),
    }
    if "thermal_camera" in settings:
        checks["thermal"] = partial(_device, partial(_thermal, pod.namespace), settings["thermal_camera"])
    return checks


def _report(name: str, check: Check) -> str:
    try:
        verdict, text = "ok", check()
    except Caution as caution:
        verdict, text = "warn", str(caution)
    except (OSError, ValueError) as error:
        verdict, text = "FAIL", str(error)
    except Exception as error:  # a broken library must not hide the other checks
        verdict, text = "FAIL", f"{type(error).__name__}: {error}"
    print(f"{verdict:5}{name:9}{printable(text)}", flush=True)
    return verdict


def _device(check: Callable[[Any], str], settings: Any) -> str:
    if settings is None:
        return "none is configured"
    found = check(settings)
    if settings.source == SIMULATOR:
        raise Caution(f"{found}; its readings are of nobody real")
    return found


def _probe() -> Any:
    require_ros()
    return import_module("vitals_ros.nodes.probe")


def _model(settings: Any) -> str:
    if settings is None:
        return "not needed without a camera"
    weights = find_weights(settings.model)
    if weights is None:
        raise Caution("no pose weights, so the pod would work from depth alone; `vitals-ros model` gets them")
    load_pose_model(weights)
    return f"{weights} loads"


def _camera(namespace: str, settings: CameraSettings) -> str:
    from vitals_ros.devices.cameras.opening import open_camera, try_out

    if settings.source in DRIVERS:
        return str(_probe().check_driver_camera(settings, namespace))
    return try_out(open_camera(settings))


def _radar(namespace: str, settings: Any) -> str:
    from vitals_ros.devices.radars import check, warnings

    if settings.source == EXTERNAL:
        return str(_probe().check_external_radar(namespace))
    found = check(settings)
    if warnings(settings):
        raise Caution(found)
    return found


def _thermal(namespace: str, settings: ThermalSettings) -> str:
    from vitals_ros.devices.thermal.opening import caution, extractor_for, open_thermal, try_out

    extractor = extractor_for(settings)
    if settings.source == TOPIC:
        found = str(_probe().check_driver_thermal(settings, namespace, extractor))
    else:
        found = try_out(open_thermal(settings), extractor)
    if (doubt := caution(extractor)) and settings.source != SIMULATOR:
        raise Caution(f"{found}; {doubt}")
    return f"{found}; {doubt or 'the reference emitter is steady'}"


def _battery(settings: Any) -> str:
    from vitals_ros.devices.battery import Gauge

    gauge = Gauge(settings)
    try:
        charge = gauge.read()
    except OSError as error:
        raise OSError(f"{gauge.hardware_id}: {error}") from None
    if charge.low:
        raise Caution(f"{gauge.hardware_id}: {charge}")
    return f"{gauge.hardware_id}: {charge}"
