"""The addresses at which DDS would tell other machines to reach this one."""

import os
import socket
import struct
import sys
from contextlib import suppress

_GET_FLAGS, _GET_ADDRESS = 0x8913, 0x8915  # SIOCGIFFLAGS, SIOCGIFADDR
_LOOPBACK, _RUNNING = 0x8, 0x40


def reachable_addresses() -> frozenset[str]:
    """The IPv4 address of each interface that has a link. Empty where DDS is kept on this machine, and off Linux."""
    if sys.platform != "linux" or _kept_local():
        return frozenset()
    from fcntl import ioctl

    addresses = set()
    with suppress(OSError), socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as probe:
        for _, name in socket.if_nameindex():
            request = struct.pack("40s", os.fsencode(name))
            with suppress(OSError):  # it has no address, or has just gone
                (flags,) = struct.unpack_from("H", ioctl(probe, _GET_FLAGS, request), 16)
                if flags & (_LOOPBACK | _RUNNING) == _RUNNING:
                    addresses.add(socket.inet_ntoa(ioctl(probe, _GET_ADDRESS, request)[20:24]))
    return frozenset(addresses)


def _kept_local() -> bool:
    if os.environ.get("ROS_LOCALHOST_ONLY") == "1":
        return True
    has_peers = os.environ.get("ROS_STATIC_PEERS") or os.environ.get("ROS_DISCOVERY_SERVER")
    return os.environ.get("ROS_AUTOMATIC_DISCOVERY_RANGE") in ("LOCALHOST", "OFF") and not has_peers
