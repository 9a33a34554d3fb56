"""From a `fatigue-usage` request to the site that the mechanics monitor, and to the channels that it needs."""

import math
from dataclasses import replace

import numpy as np

from striation.analyses.core.kind import Context, History
from striation.analyses.inputs import history_crack, log_loads, usage_location, walls
from striation.analyses.inputs.films import check_film, mechanics_film
from striation.analyses.inputs.log_creep import filled_creep, mechanics_creep
from striation.errors import RequestError
from striation.mechanics.monitoring.channels import Channels
from striation.mechanics.monitoring.coarse_steps import Coarse
from striation.mechanics.monitoring.site import MODEL_BIOT, Site
from striation_schemas.base import AnalysisWarning
from striation_schemas.fatigue_usage import FatigueUsageRequest
from striation_schemas.histories import HistoryContents
from striation_schemas.monitoring import ConstantPressure, LoggedPressure
from striation_schemas.sensors import OuterWallSensor
from striation_schemas.warning_codes import usual_severity

# A change is large if, as a step, it could do damage; but never below the first, and always from the second, in K.
_LARGE_CHANGE_K = (5.0, 20.0)
# By channel: the field that uses it, which a log's warnings of it point at, and the field of its greatest reading.
_FURTHER = {"pressure": ("/pressure", "max_pressure_mpa"), "flow": ("/heat_transfer", "max_flow_kg_s")}


def filled_site(request: FatigueUsageRequest) -> FatigueUsageRequest:
    """Of a request whose material is filled."""
    if request.heat_transfer_w_m2k is not None:
        walls.check_heat_transfer(request.wall, request.material, request.heat_transfer_w_m2k, "/heat_transfer_w_m2k")
    if request.heat_transfer:
        check_film(request.heat_transfer, request.wall, request.material)
    creep = request.creep and filled_creep(request.creep, request.material, request.borehole is not None)
    return request.model_copy(update={"creep": creep})


def site_of(request: FatigueUsageRequest, context: Context) -> Site:
    """Of a prepared request."""
    section, solid, sensor = walls.section(request.wall), walls.solid(request.material), request.sensor
    location, thickness = usage_location.location(request, context), section.thickness
    heat_transfer = request.heat_transfer_w_m2k or MODEL_BIOT * solid.conductivity / thickness
    film = mechanics_film(request.heat_transfer, request.wall) if request.heat_transfer else None
    # A step and its return make a range of up to twice the step's stress. A crack may grow at any range.
    damaging = 0.0 if request.crack else location.harmless_range / (2 * solid.stress_per_kelvin)
    # About when the stress peaks after a step; a quicker change is as good as one.
    peak_time = solid.heat_capacity * thickness / (2 * heat_transfer + 4 * solid.conductivity / thickness)
    coarse = Coarse(float(np.clip(damaging, *_LARGE_CHANGE_K)), peak_time, film.floor_flow if film else math.inf)
    noise = sensor.noise_k if isinstance(sensor, OuterWallSensor) else None
    return Site(
        section,
        solid,
        heat_transfer,
        location,
        # An outer wall makes no steps.
        coarse if noise is None else Coarse(math.inf, math.inf),
        film,
        sensor.time_constant_s if sensor else 0.0,
        noise,
        log_loads.pipe_loads(request),
        mechanics_creep(request.creep, request.wall) if request.creep else None,
        history_crack.site_crack(request),
    )


def _uses(request: FatigueUsageRequest, channel: str) -> bool:
    return isinstance(request.pressure, LoggedPressure) if channel == "pressure" else request.heat_transfer is not None


def channel_names(request: FatigueUsageRequest) -> list[str]:
    """Those that the request reads."""
    return ["temperature", *(channel for channel in _FURTHER if _uses(request, channel))]


def channel_of(warning: AnalysisWarning) -> str:
    """The channel that a log's warning is about."""
    return next((channel for channel, (pointer, _) in _FURTHER.items() if pointer == warning.pointer), "temperature")


def greatest_readings(request: FatigueUsageRequest, contents: HistoryContents) -> dict[str, float]:
    """Of each channel in use. For the temperature it is the range."""
    found = {"temperature": getattr(contents, "max_c", 0.0) - getattr(contents, "min_c", 0.0)}
    return found | {name: abs(getattr(contents, _FURTHER[name][1]) or 0.0) for name in channel_names(request)[1:]}


def check_channels(request: FatigueUsageRequest, contents: HistoryContents, is_alone: bool) -> None:
    for channel, (pointer, greatest) in _FURTHER.items():
        if not _uses(request, channel):
            continue
        if getattr(contents, f"{channel}_column") is None:
            detail = (
                f"{pointer[1:]} needs a log of the {channel}, and this one has none. Upload it with a {channel}_column"
            )
            raise RequestError.at("/history_id", detail)
        # Among other logs, the nearest good reading is held.
        if getattr(contents, greatest) is None and is_alone:
            detail = (
                f"{pointer[1:]} needs the {channel}, and this log has no good reading of it. Start with one that has"
            )
            raise RequestError.at("/history_id", detail)
    if _uses(request, "pressure") and contents.max_pressure_mpa is not None:
        advice = "Upload the log again with the right pressure_unit, or with that reading in missing"
        log_loads.check_pressure(request, contents.max_pressure_mpa, advice, "/history_id", "/pressure")


def channels_in_use(request: FatigueUsageRequest, stored: Channels) -> Channels:
    """Those that the request reads, at the rows where any of them has a reading, and its constant pressure."""
    used = Channels(
        stored.times, stored.temperature, **{name: getattr(stored, name) for name in _FURTHER if _uses(request, name)}
    )
    if (is_empty := np.logical_and.reduce([np.isnan(values) for values in used.measured().values()])).any():
        used = used[np.flatnonzero(~is_empty)]
    if isinstance(request.pressure, ConstantPressure):
        return replace(used, pressure=np.full(len(used), float(request.pressure.pressure_mpa)))
    return used


def log_warnings(request: FatigueUsageRequest, history: History) -> list[AnalysisWarning]:
    """The log's own, but for those of a channel that the request leaves unused, which is itself warned of."""
    warnings = list(history.warnings)
    for channel, (pointer, greatest) in _FURTHER.items():
        if _uses(request, channel):
            continue
        warnings = [warning for warning in warnings if warning.pointer != pointer]
        # The outer wall shows what any film did.
        is_wanted = channel == "pressure" or not isinstance(request.sensor, OuterWallSensor)
        if getattr(history.contents, greatest) is not None:
            advice = f"Give {pointer[1:]} to count it" if is_wanted else "A sensor on the outer wall needs no film"
            detail = f"The log has a channel of {channel}, which this request does not use. {advice}."
            severity = usual_severity("channel_unused") if is_wanted else "note"
            warnings.append(AnalysisWarning(code="channel_unused", severity=severity, detail=detail, pointer=pointer))
    return warnings
