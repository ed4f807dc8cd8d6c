"""Chooses the thermal camera's source from its settings, and tries one out."""

from threading import Event, Timer

from vitals_ros.devices.freeze import FROZEN, FreezeWatch
from vitals_ros.devices.source import Source
from vitals_ros.devices.thermal.lepton import Lepton
from vitals_ros.graph.declaration import SIMULATOR, SetupError
from vitals_ros.graph.thermal_settings import LEPTON, ThermalSettings
from vitals_ros.samples import ThermalFrame
from vitals_ros.vision.thermal_emitter import Emitter
from vitals_ros.vision.thermal_extractor import ThermalExtractor

UNREFERENCED = "temperatures are good to ±5 °C only, and say nothing of fever"
SLOW_HZ = 4.0  # a breath a second needs a few frames
TRIAL_S, EMITTER_TRIAL_S, TRIAL_TIMEOUT_S = 2.5, 14.0, 30.0


def open_thermal(settings: ThermalSettings) -> Source[ThermalFrame]:
    if settings.source == LEPTON:
        return Lepton(settings)
    if settings.source != SIMULATOR:
        raise SetupError(f"source is {settings.source}, so this node has nothing to capture")
    from vitals_ros.devices.simulated import simulated_thermal

    return simulated_thermal(settings)


def extractor_for(settings: ThermalSettings) -> ThermalExtractor:
    """A simulated pod with no emitter in its settings is told of the scenario's, as by the one who installed it."""
    emitter = None
    if settings.emitter_c:
        emitter = Emitter(settings.emitter_c, settings.emitter_column, settings.emitter_row, settings.emitter_width_px)
    elif settings.source == SIMULATOR:
        from vitals_ros.simulation.scenario import load_scenario

        if plan := load_scenario(settings.scenario).thermal.emitter:
            emitter = Emitter(plan.set_c, plan.column, plan.row, plan.width_px)
    return ThermalExtractor(settings.view_deg, emitter)


def caution(extractor: ThermalExtractor) -> str:
    """Why temperatures are not referenced; empty if they are."""
    if extractor.emitter is None:
        return f"with no reference emitter, {UNREFERENCED}"
    return extractor.emitter.doubt and f"the reference emitter {extractor.emitter.doubt}; {UNREFERENCED}"


def try_out(camera: Source[ThermalFrame], extractor: ThermalExtractor) -> str:
    """Says what the camera delivers, or raises an error that says what to check. `extractor` sees its frames."""
    stop, watch, stamps_s = Event(), FreezeWatch(), []
    timeout = Timer(TRIAL_TIMEOUT_S, stop.set)
    timeout.start()
    try:
        for frame in camera.frames(stop):
            watch.see(frame)
            if watch.frozen:
                raise OSError(FROZEN)
            if extractor.process(frame):
                stamps_s.append(frame.stamp_s)
            unsettled = extractor.emitter and extractor.emitter.doubt
            if (span_s := stamps_s[-1] - stamps_s[0]) > (EMITTER_TRIAL_S if unsettled else TRIAL_S):
                break
        else:
            raise OSError("too few frames came")
        if (hz := (len(stamps_s) - 1) / span_s) < SLOW_HZ:
            raise OSError(f"{hz:.1f} frames a second are too few for breathing")
    except (OSError, ValueError) as error:
        raise OSError(f"{camera.hardware_id}: {error}") from None
    finally:
        timeout.cancel()
    rows, columns = frame.celsius.shape
    scene = f"{frame.celsius.min():.0f} to {frame.celsius.max():.0f} °C"
    return f"{camera.hardware_id}: {columns}×{rows} at {hz:.1f} Hz, reading {scene}"
