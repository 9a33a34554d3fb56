"""The `thermal-striping` kind: a wall under a fluctuation of the fluid that is too fast for any log."""

import itertools
import math
from typing import Annotated, Literal, Self

from pydantic import ConfigDict, Field, model_validator

from striation_schemas.base import Input, Output, Request, Table, refuse, require_equal_lengths, require_rising
from striation_schemas.usage_curves import CurveTable, UsageCurve
from striation_schemas.walls import HeatTransfer, Wall, WallMaterial

DEVIATIONS_IN_RANGE = 6.0
"""The range of a random quantity, in standard deviations."""
_LEAST_RANGE_K, _GREATEST_RANGE_K = 1e-3, 2_000.0
_LOWEST_HZ, _HIGHEST_HZ = 1e-6, 1e4
_ABSOLUTE_ZERO_C = -273.15

CrackOutcome = Literal["no_growth", "arrested", "grows_again", "not_arrested"]


class SinusoidFluctuation(Input):
    """The fluid's temperature swings at one frequency."""

    type: Literal["sinusoid"]
    """Names this fluctuation."""
    temperature_range_k: float = Field(ge=_LEAST_RANGE_K, le=_GREATEST_RANGE_K)
    """From the coldest to the hottest: twice the amplitude."""
    frequency_hz: float = Field(ge=_LOWEST_HZ, le=_HIGHEST_HZ)
    """Cycles a second."""


class SpectrumFluctuation(Input):
    """The fluid's temperature is random and Gaussian. Its spectrum is straight between points, and zero outside."""

    type: Literal["spectrum"]
    """Names this fluctuation."""
    frequency_hz: list[Annotated[float, Field(ge=0, le=_HIGHEST_HZ)]] = Field(min_length=2, max_length=5_000)
    """Rising. The first may be 0."""
    psd_k2_per_hz: list[Annotated[float, Field(ge=0, le=1e12)]] = Field(min_length=2, max_length=5_000)
    """The one-sided power spectral density at each, whose integral is the variance. Take the mean out first."""

    @property
    def temperature_range_k(self) -> float:
        pieces = zip(itertools.pairwise(self.frequency_hz), itertools.pairwise(self.psd_k2_per_hz), strict=True)
        return DEVIATIONS_IN_RANGE * math.sqrt(sum((high - low) * sum(ends) / 2 for (low, high), ends in pieces))

    @model_validator(mode="after")
    def _is_a_spectrum(self) -> Self:
        require_equal_lengths(self, "frequency_hz", "psd_k2_per_hz")
        require_rising(self, "frequency_hz")
        if self.frequency_hz[-1] < _LOWEST_HZ:
            raise refuse("frequency_hz", f"Give a spectrum that reaches {_LOWEST_HZ:g} Hz or more")
        if not _LEAST_RANGE_K <= (span := self.temperature_range_k) <= _GREATEST_RANGE_K:
            detail = (
                f"Six standard deviations of this spectrum are {span:.4g} K. Give one for which they are "
                f"{_LEAST_RANGE_K:g} to {_GREATEST_RANGE_K:g} K"
            )
            raise refuse("psd_k2_per_hz", detail)
        return self


Fluctuation = Annotated[SinusoidFluctuation | SpectrumFluctuation, Field(discriminator="type")]


class ThermalStripingRequest(Request):
    """The fatigue usage of a wall under a quick fluctuation of the fluid, and the depth at which its cracks stop."""

    model_config = ConfigDict(
        json_schema_extra={
            "examples": [
                {
                    "wall": {"thickness_mm": 10},
                    "material": {"name": "austenitic-stainless"},
                    "heat_transfer_w_m2k": 15000,
                    "fluctuation": {"type": "sinusoid", "temperature_range_k": 100, "frequency_hz": 1},
                    "fatigue_curve": {"type": "asme_austenitic"},
                    "duration_h": 100,
                    "threshold_mpa_sqrt_m": 5,
                }
            ]
        }
    )

    wall: Wall
    """The wall."""
    material: WallMaterial
    """Its material."""
    heat_transfer_w_m2k: HeatTransfer
    """Between the fluid and the wetted face. That of a fluctuation can be several times that of steady flow."""
    fluctuation: Fluctuation
    """Of the fluid's temperature near the wall, about its mean."""
    mean_temperature_c: float | None = Field(None, ge=-273, le=1_800)
    """Of the fluid, at which the properties and the curve are read. Without it, the worst from 20 C up to creep."""
    stress_concentration: float = Field(1, ge=1, le=100)
    """Multiplies the stress for the usage. It does not act on the crack."""
    fatigue_curve: UsageCurve
    """Allowed cycles against stress amplitude."""
    duration_h: float = Field(ge=1e-6, le=1e7)
    """How long the fluctuation lasts."""
    threshold_mpa_sqrt_m: float | None = Field(None, gt=0, le=1_000)
    """The range of K at and below which a crack does not grow. It gives the depth of arrest."""

    @model_validator(mode="after")
    def _stays_above_absolute_zero(self) -> Self:
        least = _ABSOLUTE_ZERO_C + self.fluctuation.temperature_range_k / 2
        if self.mean_temperature_c is not None and self.mean_temperature_c <= least:
            raise refuse("mean_temperature_c", f"Give more than {least:.5g}, or the fluid falls below absolute zero")
        return self


class StressByFrequency(Table):
    """What a sinusoid with the fluid's range would do at each frequency."""

    frequency_hz: list[float]
    """Of the sinusoid."""
    stress_range_mpa: list[float]
    """At the wetted face: elastic, and before the stress concentration."""


class StressSpectrum(Table):
    """The one-sided spectra of a random fluctuation."""

    frequency_hz: list[float]
    """Above 0."""
    fluid_psd_k2_per_hz: list[float]
    """Of the fluid's temperature."""
    stress_psd_mpa2_per_hz: list[float]
    """Of the wetted face's stress, before the stress concentration."""


class IntensityRangeByDepth(Table):
    """An edge crack, which in a pipe is axial, from 0.005 to 0.5 of the wall."""

    depth_mm: list[float]
    """Depth a."""
    k_range_mpa_sqrt_m: list[float]
    """The whole range of K, with the part in which the crack would be closed."""


class ThermalStripingResult(Output):
    """The damage that the fluctuation does. Under a spectrum, every range is six standard deviations."""

    usage: float
    """Miner's sum in air over `duration_h`."""
    usage_if_curve_extended: float | None
    """The usage if a table curve that ends before 1e7 cycles went on to 1e9. Null for any other curve."""
    years_to_usage_one: float | None
    """From no usage, if the fluctuation never pauses."""
    stop_reason: Literal["usage_one", "no_damage"]
    """With `no_damage`, no cycle is above the curve's lowest amplitude, and the years are null."""
    stress_range_mpa: float
    """At the wetted face: elastic, and before the stress concentration. In a pipe it is axial, the larger."""
    stress_amplitude_mpa: float
    """Half of it as the curve is read: with the concentration, and the ratio of moduli or factor for temperature."""
    linearised_range_mpa: float
    """The range Sn of the membrane plus bending stress."""
    frequency_hz: float
    """Of the stress's cycles. Under a spectrum, how often the stress rises through its mean."""
    cycles: float
    """Over `duration_h`."""
    fluid_temperature_range_k: float
    """Of the fluctuation."""
    surface_temperature_range_k: float
    """Of the wetted face."""
    mean_temperature_c: float | None
    """As given, or else the worst for the usage. Null where none was given and nothing depends on it."""
    worst_frequency_hz: float
    """At which a sinusoid gives the greatest stress range. It is 0 where slower is always worse."""
    worst_stress_range_mpa: float
    """That of a sinusoid with the fluid's range, at the worst frequency."""
    arrest_depth_mm: float | None
    """Where the range of K first falls to the threshold: 0 if it is never above it. Null if nowhere, or with none."""
    crack_outcome: CrackOutcome | None
    """`no_growth`: the range of K is never above the threshold. `arrested`: it falls to it, and stays below to half of
    the wall. `grows_again`: it falls to it, but a deeper crack is above it. `not_arrested`: it does not fall to it
    within half of the wall. Null with no threshold."""
    stress_by_frequency: StressByFrequency
    """The stress range against frequency."""
    stress_spectrum: StressSpectrum | None
    """If the fluctuation is a spectrum."""
    intensity_by_depth: IntensityRangeByDepth
    """The range of K against the crack's depth."""
    fatigue_curve: CurveTable
    """The curve."""
