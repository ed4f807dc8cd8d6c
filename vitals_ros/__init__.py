"""Contactless breathing and heart rate for triage."""

import sys
from importlib.machinery import ModuleSpec, PathFinder
from pkgutil import extend_path

# The generated vitals_ros.msg is installed elsewhere on sys.path, and a source checkout must not hide it.
__path__ = extend_path(__path__, __name__)


class _GeneratedOnFirstUse:
    """The last of the finders, so it is asked only where neither colcon nor `make install` has made the messages."""

    @staticmethod
    def find_spec(name: str, path: object = None, target: object = None) -> ModuleSpec | None:
        if name not in ("vitals_ros.msg", "vitals_ros.srv", "vitals_ros.action"):
            return None
        if PathFinder.find_spec("vitals_ros.msg", __path__):  # two builds cannot share a process
            return None
        from vitals_ros.interfaces import load

        __path__.extend(load())
        return PathFinder.find_spec(name, __path__)


sys.meta_path.append(_GeneratedOnFirstUse)
