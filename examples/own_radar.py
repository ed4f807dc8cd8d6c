"""A radar in a node of your own, for a pod that runs with `--radar external`.

    python examples/own_radar.py pod_1 profiles.npz

A range-profile file stands in for the device: put your own in `frames`.
"""

import sys
import time
from collections.abc import Iterator
from contextlib import suppress

import numpy as np
import rclpy
from rclpy.signals import SignalHandlerOptions
from rclpy.time import Time
from vitals_ros.msg import RangeProfile


def frames(path: str) -> Iterator[tuple[float, np.ndarray, np.ndarray, float]]:
    """Each frame as it happens: its Unix time, complex echoes (channels × bins), the bins' ranges, and the carrier."""
    file = dict(np.load(path))
    for stamp_s, echoes in zip(time.time() + file["time_s"] - file["time_s"][0], file["profiles"], strict=True):
        time.sleep(max(stamp_s - time.time(), 0))
        yield stamp_s, echoes, file["range_m"], float(file["carrier_hz"])


def main(pod_id: str, path: str) -> None:
    rclpy.init(signal_handler_options=SignalHandlerOptions.NO)  # or Ctrl-C would shut ROS down under the loop
    publisher = rclpy.create_node("own_radar", namespace=pod_id).create_publisher(RangeProfile, "range_profile", 250)
    for stamp_s, echoes, range_m, carrier_hz in frames(path):
        message = RangeProfile(carrier_hz=carrier_hz, range_m=range_m.tolist())
        message.header.stamp = Time(nanoseconds=int(stamp_s * 1e9)).to_msg()
        message.echoes = echoes.astype(np.complex64).ravel().view(np.float32).tolist()
        publisher.publish(message)


if __name__ == "__main__":
    if len(sys.argv) != 3:
        sys.exit(__doc__)
    with suppress(KeyboardInterrupt):
        main(*sys.argv[1:])
