"""The `thermal-striping` kind."""

import numpy as np

from striation.analyses.core.kind import Context, Kind
from striation.analyses.core.quantities import HOUR_S, YEAR_S
from striation.analyses.core.tables import columns, finite_or_none
from striation.analyses.inputs import usage_curves, walls
from striation.analyses.inputs.temperatures import describe_properties, warn_of_creep
from striation.analyses.presentations.thermal_striping import present
from striation.analyses.thermal_striping.arrest import crack_under
from striation.analyses.thermal_striping.response import Response, top_frequency
from striation.materials.design_curves import AUSTENITIC_HIGHEST_C, FERRITIC_HIGHEST_C
from striation.mechanics.compiled import Floats
from striation.mechanics.fatigue.damage import Curve
from striation.mechanics.monitoring.location import Location
from striation.mechanics.thermal import harmonic
from striation.mechanics.thermal.conduction import fourier_rate
from striation_schemas.base import Method
from striation_schemas.thermal_striping import (
    SpectrumFluctuation,
    StressByFrequency,
    StressSpectrum,
    ThermalStripingRequest,
    ThermalStripingResult,
)
from striation_schemas.usage_curves import CurveTable

_FREQUENCY_RESPONSE = Method(
    name="Frequency response of the wall's stress and K",
    literature="I. S. Jones and W. J. Lewis, Fatigue and Fracture of Engineering Materials and Structures 17, 1994",
)
_NARROW_BAND = Method(name="Damage of a random stress, by Rayleigh amplitudes", literature="J. W. Miles, 1954")
_ROOM_C, _TEMPERATURES_TRIED = 20.0, 6
# Between the rows of a table against frequency.
_ROW_RATIO = 1.1
_TOLERATED_UNRESOLVED = 0.01
# Of a curve's last amplitude. From 1e7 to 1e11 cycles, that of the ferritic design curve falls less far.
_NEAR_LIMIT = 0.5
# A quick run has no more points, and no higher frequency over the Fourier number of a second, than these.
_QUICK_POINTS, _QUICK_FREQUENCY = 500, 2_000.0


def prepare(request: ThermalStripingRequest) -> ThermalStripingRequest:
    material = walls.filled_material(request.material)
    walls.check_heat_transfer(request.wall, material, request.heat_transfer_w_m2k, "/heat_transfer_w_m2k")
    curve = usage_curves.filled_curve(request.fatigue_curve, material)
    return request.model_copy(update={"material": material, "fatigue_curve": curve})


def _is_quick(request: ThermalStripingRequest) -> bool:
    # A sweep asks this of an input whose material need not be filled.
    rate = fourier_rate(walls.section(request.wall), walls.solid(walls.filled_material(request.material)))
    fluctuation = request.fluctuation
    return np.size(fluctuation.frequency_hz) <= _QUICK_POINTS and top_frequency(fluctuation) <= _QUICK_FREQUENCY * rate


def _mean_temperatures(request: ThermalStripingRequest, location: Location) -> list[float]:
    """The one that is given, or else those among which to find the worst."""
    if request.mean_temperature_c is not None:
        return [request.mean_temperature_c]
    highest = (
        AUSTENITIC_HIGHEST_C
        if usage_curves.counts_as_austenitic(request.fatigue_curve, request.material)
        else FERRITIC_HIGHEST_C
    )
    count = _TEMPERATURES_TRIED if location.feels_temperature else 1
    return [float(celsius) for celsius in np.linspace(_ROOM_C, highest, count)]


def _describe_temperature(
    request: ThermalStripingRequest, worst: Response, tried_c: list[float], context: Context
) -> None:
    is_given = request.mean_temperature_c is not None
    describe_properties(request.material, worst.metal_c if is_given else (), context)
    if is_given:
        warn_of_creep(
            worst.metal_c[1],
            usage_curves.counts_as_austenitic(request.fatigue_curve, request.material),
            context,
            "/mean_temperature_c",
        )
    elif len(tried_c) > 1:
        detail = (
            f"The answer depends on the mean temperature, and none is given. Of {len(tried_c)} from {tried_c[0]:g} to "
            f"{tried_c[-1]:g} C, the stress and the usage are those of the most damaging, {worst.mean_c:g} C, and K is "
            "the greatest at each depth. Give mean_temperature_c; a hotter or colder wall may fare worse."
        )
        context.warn("assumed_value", detail, "/mean_temperature_c")


def _warn_of_limits(response: Response, context: Context) -> None:
    if response.linearised_range > usage_curves.ELASTIC_RANGE_MPA:
        detail = (
            f"The membrane plus bending stress has a range of {response.linearised_range:.4g} MPa, so the wall may "
            "yield, and the usage be many times higher. This kind has no factor Ke: give the fluctuation to "
            "fatigue-usage as a log, with design_stress_intensity_mpa."
        )
        context.warn("plasticity_ignored", detail, "/fluctuation")
    if response.unresolved_share > _TOLERATED_UNRESOLVED:
        detail = (
            f"Frequencies above {harmonic.highest_frequency(response.modes):.3g} Hz are too fast to resolve in so "
            "thick a wall. They were given the response at that frequency, which overestimates the stress and K."
        )
        context.warn("outside_validity", detail, "/fluctuation/frequency_hz")


def _warn_of_fatigue_limit(curve: Curve, amplitude: float, cycles: float, context: Context) -> None:
    """Striping soon runs through more cycles than a curve shows, even one that is long enough for a log."""
    if curve.has_limit and cycles > curve.cycles[-1] and amplitude > _NEAR_LIMIT * curve.limit:
        detail = (
            f"There are {cycles:.3g} cycles, and the curve ends at {curve.cycles[-1]:.3g}. Those below its "
            f"{curve.limit:g} MPa count for nothing, although a steel may go on weakening. Give a longer curve."
        )
        context.warn("outside_validity", detail, "/fatigue_curve")


def _gains(response: Response, frequencies: Floats) -> Floats:
    return np.asarray(harmonic.gains(response.modes, response.stress, frequencies)[0])


def _stress_spectrum(spectrum: SpectrumFluctuation, response: Response) -> StressSpectrum:
    given, top = np.array(spectrum.frequency_hz, dtype=float), top_frequency(spectrum)
    # A spectrum from 0 Hz is shown from where the wall begins to feel it.
    first = max(given[0], min(harmonic.lowest_frequency(response.modes), top / 100))
    frequencies = np.union1d(given[given > 0], harmonic.frequency_grid(first, top, _ROW_RATIO))
    fluid = np.interp(frequencies, given, spectrum.psd_k2_per_hz)
    stress = fluid * _gains(response, frequencies) ** 2
    return StressSpectrum(**columns(frequency_hz=frequencies, fluid_psd_k2_per_hz=fluid, stress_psd_mpa2_per_hz=stress))


def run(request: ThermalStripingRequest, context: Context) -> ThermalStripingResult:
    fluctuation, concentration = request.fluctuation, request.stress_concentration
    location = usage_curves.elastic_location(request.fatigue_curve, request.wall, request.material, concentration)
    curve, tried_c = location.curve, _mean_temperatures(request, location)
    responses = [Response(request, location, mean_c) for mean_c in tried_c]
    worst = max(responses, key=lambda response: (response.usage_rate(curve), response.amplitude))
    rate, duration, extended = worst.usage_rate(curve), request.duration_h * HOUR_S, curve.extended()
    usage, usage_if_extended = duration * rate, duration * worst.usage_rate(extended) if extended else None
    years = finite_or_none(1 / YEAR_S / rate) if rate else None

    walls.cite_conduction(request.wall, context)
    context.cite(_FREQUENCY_RESPONSE, usage_curves.MINER)
    spectrum = None
    if isinstance(fluctuation, SpectrumFluctuation):
        context.cite(_NARROW_BAND)
        spectrum = _stress_spectrum(fluctuation, worst)
    usage_curves.cite_curve(request.fatigue_curve, context)
    hottest_c = None if request.mean_temperature_c is None else worst.metal_c[1]
    reading = usage_curves.Reading(worst.amplitude, usage, usage_if_extended, hottest_c)
    usage_curves.warn_of_curve(request.fatigue_curve, request.material, curve, reading, context)
    if usage < 1 and extended is None:
        _warn_of_fatigue_limit(curve, worst.amplitude, duration * worst.frequency, context)
    _describe_temperature(request, worst, tried_c, context)
    _warn_of_limits(worst, context)
    by_depth, arrest = crack_under(request, responses, context)

    fluid_range, lowest = fluctuation.temperature_range_k, min(harmonic.lowest_frequency(worst.modes), worst.frequency)
    frequencies = harmonic.frequency_grid(lowest, harmonic.highest_frequency(worst.modes), _ROW_RATIO)
    worst_frequency = harmonic.worst_frequency(worst.modes, worst.stress, frequencies)
    return ThermalStripingResult(
        usage=usage,
        usage_if_curve_extended=usage_if_extended,
        years_to_usage_one=years,
        stop_reason="no_damage" if years is None else "usage_one",
        stress_range_mpa=worst.stress_range,
        stress_amplitude_mpa=worst.amplitude,
        linearised_range_mpa=worst.linearised_range,
        frequency_hz=worst.frequency,
        cycles=duration * worst.frequency,
        fluid_temperature_range_k=fluid_range,
        surface_temperature_range_k=worst.surface_range,
        mean_temperature_c=worst.mean_c if location.feels_temperature else request.mean_temperature_c,
        worst_frequency_hz=worst_frequency,
        worst_stress_range_mpa=fluid_range * _gains(worst, np.array([worst_frequency])).item(),
        arrest_depth_mm=arrest.depth_mm,
        crack_outcome=arrest.outcome,
        stress_by_frequency=StressByFrequency(
            **columns(frequency_hz=frequencies, stress_range_mpa=fluid_range * _gains(worst, frequencies))
        ),
        stress_spectrum=spectrum,
        intensity_by_depth=by_depth,
        fatigue_curve=CurveTable(**columns(cycles=curve.cycles, stress_amplitude_mpa=curve.amplitudes)),
    )


KIND = Kind(
    name="thermal-striping",
    title="Thermal striping",
    request=ThermalStripingRequest,
    result=ThermalStripingResult,
    prepare=prepare,
    run=run,
    present=present,
    is_quick=_is_quick,
)
