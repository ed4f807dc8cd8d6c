"""Reads the YAML that people write by hand, without the traps by which it can mean something else."""

import logging
import re
from pathlib import Path
from typing import Any

import yaml
from yaml.reader import ReaderError


def _warn(mark: Any, doubt: str) -> None:
    logging.getLogger(__name__).warning("%s, line %d: %s", mark.name, mark.line + 1, doubt)


def _joined(node: yaml.MappingNode) -> yaml.MappingNode:
    """PyYAML keeps only the last of a repeated key. Here sections of one name are joined."""
    given: dict[object, yaml.Node] = {}
    for index, (key, value) in enumerate(node.value):
        if not isinstance(key, yaml.ScalarNode) or key.value == "<<":
            continue
        earlier = given.get(key.value)
        if isinstance(earlier, yaml.MappingNode) and isinstance(value, yaml.MappingNode):
            node.value[index] = key, _joined(yaml.MappingNode(value.tag, earlier.value + value.value))
        elif earlier and earlier.value != value.value:
            _warn(key.start_mark, f"{key.value!r} was already given; this value replaces that one")
        given[key.value] = node.value[index][1]
    return node


class _Loader(yaml.SafeLoader):
    def compose_mapping_node(self, anchor: Any) -> yaml.MappingNode:
        return _joined(super().compose_mapping_node(anchor))

    def construct_whole_number(self, node: yaml.ScalarNode) -> int:
        number: int = self.construct_yaml_int(node)
        if re.fullmatch(r"[-+]?0\d+", node.value) and number != int(node.value):
            _warn(node.start_mark, f"{node.value} is read as {int(node.value)}, but ROS would take it for {number}")
            return int(node.value)
        return number


_Loader.add_constructor("tag:yaml.org,2002:int", _Loader.construct_whole_number)
# PyYAML takes 24e9 for text; ROS, like everyone else, for a number.
_Loader.add_implicit_resolver("tag:yaml.org,2002:float", re.compile(r"[-+]?\d+\.?\d*[eE][-+]?\d+$"), "-+0123456789")


def read_yaml(path: Path) -> Any:
    """Raises OSError, or ValueError with the line and the fault."""
    content = path.read_bytes()
    try:
        loader = _Loader(content)
        loader.name = str(path)
        return loader.get_single_data()
    except ReaderError as error:
        if error.encoding == "unicode":
            raise ValueError(f"not valid YAML: it holds the control character {chr(error.character)!r}") from None
        line = content.count(b"\n", 0, error.position) + 1
        raise ValueError(f"line {line} is not {error.encoding.upper()}; save the file as UTF-8") from None
    except yaml.MarkedYAMLError as error:
        place = f" at line {error.problem_mark.line + 1}" if error.problem_mark else ""
        fault = ", ".join(filter(None, [error.context, error.problem]))
        advice = "; indent with spaces, not tabs" if r"'\t'" in fault else ""
        raise ValueError(f"not valid YAML{place}: {fault}{advice}") from None
    except RecursionError:
        raise ValueError("not valid YAML: it is nested too deeply") from None
