"""Chooses the radar's source from its settings. A new kind of radar is a new entry in `_DRIVERS`."""

from collections.abc import Callable, Sequence
from typing import Protocol

from vitals_ros.devices.radars.cw_serial import CwSerial
from vitals_ros.devices.radars.dca1000 import Dca1000
from vitals_ros.devices.radars.ti_uart import TiUartRadar
from vitals_ros.devices.source import Source
from vitals_ros.graph.declaration import SIMULATOR, SetupError
from vitals_ros.graph.radar_settings import CW_SERIAL, DCA1000, EXTERNAL, TI_UART, RadarSettings
from vitals_ros.samples import RangeProfile


class Driver(Source[RangeProfile], Protocol):
    @property
    def warnings(self) -> Sequence[str]:
        """What this set-up cannot measure well."""

    def check(self) -> str:
        """What is there, found without disturbing it."""


_DRIVERS: dict[str, Callable[[RadarSettings], Driver]] = {TI_UART: TiUartRadar, DCA1000: Dca1000, CW_SERIAL: CwSerial}


def open_radar(settings: RadarSettings) -> Source[RangeProfile]:
    """Raises SetupError for bad settings. The device itself is not touched until frames are asked for."""
    if settings.source in _DRIVERS:
        return _DRIVERS[settings.source](settings)
    if settings.source != SIMULATOR:
        raise SetupError(f"source is {settings.source}, so this node has nothing to capture")
    from vitals_ros.devices.simulated import simulated_radar

    return simulated_radar(settings)


def warnings(settings: RadarSettings) -> Sequence[str]:
    return _DRIVERS[settings.source](settings).warnings if settings.source in _DRIVERS else ()


def check(settings: RadarSettings) -> str:
    """What was found, or an error that says what to check. A running radar is not disturbed."""
    if settings.source == SIMULATOR:
        return open_radar(settings).hardware_id
    if settings.source not in _DRIVERS:
        return "another node publishes the range profiles" if settings.source == EXTERNAL else "no device is needed"
    driver = _DRIVERS[settings.source](settings)
    return "; warning: ".join([driver.check(), *driver.warnings])
