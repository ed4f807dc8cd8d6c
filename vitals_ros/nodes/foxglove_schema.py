"""Message definitions for viewers, from the installed `.msg` files: some standard types differ between ROS releases."""

import re
from functools import cache
from inspect import getfile
from pathlib import Path

from vitals_ros.nodes.convert.common import message_class

_SEPARATOR = "=" * 80


@cache
def schema(kind: str) -> str | None:
    """The `ros2msg` definition of `package/msg/Name`, with all that it uses. None if it is not installed."""
    if not re.fullmatch(r"\w+/msg/\w+", kind):
        return None
    kinds = [kind.replace("/msg/", "/")]
    texts = []
    try:
        for each in kinds:  # which grows
            texts.append(_source(each))
            used = re.findall(r"\w+/\w+", " ".join(message_class(each).get_fields_and_field_types().values()))
            kinds += [other for other in dict.fromkeys(used) if other not in kinds]
    except (ValueError, OSError, ImportError, AttributeError):
        return None
    parts = (f"{_SEPARATOR}\nMSG: {each}\n{text}" for each, text in zip(kinds[1:], texts[1:], strict=True))
    return "\n".join([texts[0], *parts])


def _source(kind: str) -> str:
    """From the prefix that its class came from. ROS from wheels has no ament index to ask."""
    package, name = kind.split("/")
    for prefix in Path(getfile(message_class(kind))).parents:
        if (path := prefix / "share" / package / "msg" / f"{name}.msg").is_file():
            return path.read_text("utf-8")
    raise FileNotFoundError(f"{kind}.msg")
