"""Users' config files. They are ROS parameter files, so `--ros-args --params-file` reads them too."""

from pathlib import Path
from typing import Any

from vitals_ros.graph.declaration import SetupError
from vitals_ros.graph.settings import NODES, require_known, validated
from vitals_ros.yaml_file import read_yaml

VERSION = 1
VERSION_KEY = "config_version"
EVERY_NODE = "/**"
PARAMETERS_KEY = "ros__parameters"

Config = dict[str, dict[str, Any]]  # node name → parameter name → value; what is left out keeps its default


def load_config(path: str) -> Config:
    """The file's values, all checked. An empty path is no file."""
    if not path:
        return {}
    try:
        return _parse(read_yaml(Path(path)))
    except OSError as error:
        raise SetupError(f"{path}: {error.strerror}") from None
    except ValueError as error:
        raise SetupError(f"{path}: {' '.join(str(error).split())}") from None


def check_version(version: object) -> None:
    if version != VERSION:
        raise SetupError(f"{VERSION_KEY} is {version!r}, and this release reads {VERSION}")


def _parse(document: object) -> Config:
    if not isinstance(document, dict):
        raise SetupError("expected a section for each node, as in config/pod.yaml")
    sections = {str(key): _section_values(key, section) for key, section in document.items()}
    common = sections.pop(EVERY_NODE, {})
    check_version(common.pop(VERSION_KEY, VERSION))
    if common:
        raise SetupError(f"{next(iter(common))!r} belongs in its node's section, not in {EVERY_NODE}")
    config: Config = {}
    for key, values in sections.items():
        node = key.removeprefix(f"{EVERY_NODE}/")
        require_known("node", node, list(NODES))
        config[node] = config.get(node, {}) | values
        validated(NODES[node], node, config[node])
    return config


def _section_values(key: object, section: object) -> dict[str, Any]:
    if not isinstance(section, dict) or list(section) != [PARAMETERS_KEY]:
        raise SetupError(f"section {key!r} must hold {PARAMETERS_KEY}, and nothing else")
    values = section[PARAMETERS_KEY] or {}
    if not isinstance(values, dict):
        raise SetupError(f"{PARAMETERS_KEY} of section {key!r} must hold `name: value` lines")
    return dict(values)
