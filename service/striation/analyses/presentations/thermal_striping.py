"""The report of the `thermal-striping` kind."""

from striation.analyses.core.presentation import (
    Axis,
    KeyFigure,
    Plot,
    Presentation,
    Series,
    counted,
    horizontal_guide,
    number,
    number_apart_from,
)
from striation.analyses.core.quantities import HOURS_PER_YEAR
from striation.analyses.presentations.properties import property_plots
from striation_schemas.thermal_striping import StressSpectrum, ThermalStripingRequest, ThermalStripingResult

_FREQUENCY = Axis("Frequency (Hz)", logarithmic=True)
# A longer life comes from the far tail of a distribution, and its digits mean nothing.
_LONGEST_YEARS = 1e6
_MOST_CYCLES = 1e12


def present(request: ThermalStripingRequest, result: ThermalStripingResult) -> Presentation:
    plots = [
        _against_frequency(result),
        *(_spectra(result.stress_spectrum) if result.stress_spectrum else []),
        _against_depth(request, result),
        _curve(result),
        *property_plots(request.material),
    ]
    sentences = [_stress(result), _usage(request, result), _crack(result)]
    return Presentation(" ".join(filter(None, sentences)), plots, _key_figures(result))


def _stress(result: ThermalStripingResult) -> str:
    measure = " (six standard deviations)" if result.stress_spectrum else ""
    return (
        f"The stress on the wetted face has a range of {number(result.stress_range_mpa)} MPa{measure} at "
        f"{number(result.frequency_hz)} Hz."
    )


def _life(years: float) -> str:
    if years > _LONGEST_YEARS:
        return "more than a million years"
    return counted(years, "year") if years >= 1 else counted(years * HOURS_PER_YEAR, "hour")


def _usage(request: ThermalStripingRequest, result: ThermalStripingResult) -> str:
    if result.years_to_usage_one is None:
        return "That is below the fatigue curve, and adds no usage."
    return (
        f"The usage is {number_apart_from(1, result.usage)} after {counted(request.duration_h, 'hour')}, and reaches 1 "
        f"in {_life(result.years_to_usage_one)}."
    )


def _crack(result: ThermalStripingResult) -> str:
    depth = number(result.arrest_depth_mm or 0)
    return {
        None: "",
        "no_growth": "The range of K stays within the threshold to half of the wall.",
        "arrested": f"Under this load alone, a crack stops at a depth of {depth} mm.",
        "grows_again": f"Under this load alone, a crack stops at a depth of {depth} mm, but a deeper one can grow.",
        "not_arrested": "A growing crack does not stop within half of the wall.",
    }[result.crack_outcome]


def _key_figures(result: ThermalStripingResult) -> list[KeyFigure]:
    figures = {
        "Usage": (result.usage, ""),
        "Stress range": (result.stress_range_mpa, " MPa"),
        "Fluid's range": (result.fluid_temperature_range_k, " K"),
        "Wetted face's range": (result.surface_temperature_range_k, " K"),
        "Worst frequency": (result.worst_frequency_hz, " Hz"),
        "Crack stops at": (result.arrest_depth_mm or None, " mm"),
    }
    return [KeyFigure(label, number(value) + unit) for label, (value, unit) in figures.items() if value is not None]


def _against_frequency(result: ThermalStripingResult) -> Plot:
    table = result.stress_by_frequency
    series = [
        Series(
            f"A sinusoid of {number(result.fluid_temperature_range_k)} K", table.frequency_hz, table.stress_range_mpa
        ),
        Series("This fluctuation", [result.frequency_hz], [result.stress_range_mpa], "points"),
    ]
    if result.worst_frequency_hz:
        series.append(Series("Worst", [result.worst_frequency_hz], [result.worst_stress_range_mpa], "points"))
    caption = "A faster fluctuation has more cycles, so the greatest range need not give the greatest usage."
    stress = Axis("Stress range (MPa)", minimum=0)
    return Plot("frequency-response", "Stress range against frequency", _FREQUENCY, stress, series, caption=caption)


def _spectra(table: StressSpectrum) -> list[Plot]:
    spectra = (
        ("fluid-spectrum", "Spectrum of the fluid's temperature", "K²/Hz", table.fluid_psd_k2_per_hz),
        ("stress-spectrum", "Spectrum of the wetted face's stress", "MPa²/Hz", table.stress_psd_mpa2_per_hz),
    )
    return [
        Plot(name, title, _FREQUENCY, Axis(f"Density ({unit})", minimum=0), [Series("", table.frequency_hz, densities)])
        for name, title, unit, densities in spectra
    ]


def _against_depth(request: ThermalStripingRequest, result: ThermalStripingResult) -> Plot:
    table, threshold = result.intensity_by_depth, request.threshold_mpa_sqrt_m
    crack = "Edge crack" if request.wall.inner_radius_mm is None else "Long axial crack"
    series = [Series(crack, table.depth_mm, table.k_range_mpa_sqrt_m)]
    if threshold is not None:
        series.append(horizontal_guide("Threshold", threshold, [0, *table.depth_mm]))
    if result.arrest_depth_mm:
        series.append(Series("Arrest", [result.arrest_depth_mm], [threshold], "points"))
    depth, intensity = Axis("Crack depth a (mm)", minimum=0), Axis("ΔK (MPa√m)", minimum=0)
    return Plot("k-range", "Range of K against crack depth", depth, intensity, series)


def _curve(result: ThermalStripingResult) -> Plot:
    curve, is_random = result.fatigue_curve, result.stress_spectrum is not None
    label = "Three standard deviations" if is_random else "This fluctuation"
    # A curve with no fatigue limit is tabulated far beyond any service.
    most = max(_MOST_CYCLES, 10 * result.cycles)
    return Plot(
        "fatigue-curve",
        "The cycles against the fatigue curve",
        Axis("Cycles", logarithmic=True, maximum=most if curve.cycles[-1] > most else None),
        Axis("Stress amplitude (MPa)", logarithmic=True),
        [
            Series("Allowed", curve.cycles, curve.stress_amplitude_mpa),
            Series(label, [result.cycles], [result.stress_amplitude_mpa], "points"),
        ],
        caption="One cycle in 90 is larger than the point, which stands at the count of them all." if is_random else "",
    )
