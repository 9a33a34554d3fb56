"""`growth-law-fit`: from records of crack size against cycles to a growth law."""

from typing import Annotated, Literal, Self

from pydantic import ConfigDict, Field, model_validator

from striation_schemas.base import Input, Output, Request, Table, Text, refuse, require_equal_lengths
from striation_schemas.fitting import ConfidenceInterval
from striation_schemas.growth_laws import ElberLaw, ParisLaw
from striation_schemas.notch_crack_growth import NotchStrainLaw, NotchStrainRange, SurfaceLength

_MAX_READINGS = 5_000
_MAX_READINGS_IN_ALL = 100_000

SpecimenWidth = Annotated[float, Field(ge=1, le=100_000)]
SpecimenStressRange = Annotated[float, Field(ge=0.01, le=10_000)]
SpecimenLoadRange = Annotated[float, Field(ge=1e-4, le=1e6)]
SpecimenStressRatio = Annotated[float, Field(ge=-10, le=0.99)]


class FittedEdgeZone(Input):
    """The zone near the plate's edges, which gets an exponent of its own."""

    from_length_mm: SurfaceLength
    """The surface length at which it starts."""


class NotchStrainDrive(Input):
    """The root's strain range times the root of the size, which is the whole surface length. Gives `notch_strain`."""

    type: Literal["notch_strain"]
    """A surface crack at a notch root."""
    strain_range_pct: NotchStrainRange | None = None
    """The root's strain range, for specimens that give none."""
    edge_zone: FittedEdgeZone | None = None
    """Fits a second exponent near the plate's edges."""


class CenterCrackDrive(Input):
    """K of a centre crack, whose size is its half-length. Gives `paris`, or `elber` where a stress ratio is given."""

    type: Literal["center_crack"]
    """A centre-cracked panel."""
    width_mm: SpecimenWidth
    """The panel's whole width."""
    stress_range_mpa: SpecimenStressRange | None = None
    """The range of the gross stress, for specimens that give none."""
    stress_ratio: SpecimenStressRatio | None = None
    """The least load over the greatest, for specimens that give none."""


class CompactTensionDrive(Input):
    """K of a compact specimen, with sizes from the load line. Gives `paris`, or `elber` where a ratio is given."""

    type: Literal["compact_tension"]
    """A compact tension specimen."""
    width_mm: SpecimenWidth
    """From the load line to the back face."""
    thickness_mm: float = Field(ge=0.01, le=10_000)
    """The specimen's thickness."""
    load_range_kn: SpecimenLoadRange | None = None
    """The range of the load, for specimens that give none."""
    stress_ratio: SpecimenStressRatio | None = None
    """The least load over the greatest, for specimens that give none."""


class CrackRecord(Input):
    """One specimen's readings, in the order taken, under one constant range."""

    name: Text | None = None
    """What the specimen is called."""
    size_mm: list[SurfaceLength] = Field(min_length=2, max_length=_MAX_READINGS)
    """The crack's size at each reading."""
    cycles: list[Annotated[float, Field(ge=0, le=1e13)]] = Field(min_length=2, max_length=_MAX_READINGS)
    """The cycles at each reading."""
    strain_range_pct: NotchStrainRange | None = None
    """Its strain range, for `notch_strain`."""
    stress_range_mpa: SpecimenStressRange | None = None
    """Its stress range, for `center_crack`."""
    load_range_kn: SpecimenLoadRange | None = None
    """Its load range, for `compact_tension`."""
    stress_ratio: SpecimenStressRatio | None = None
    """Its stress ratio, for `center_crack` and `compact_tension`."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        require_equal_lengths(self, "size_mm", "cycles")
        return self


class GrowthLawFitRequest(Request):
    """Least squares of log rate on log driving force."""

    model_config = ConfigDict(
        json_schema_extra={
            "examples": [
                {
                    "label": "Illustrative records",
                    "driving_force": {"type": "center_crack", "width_mm": 130, "stress_ratio": 0.05},
                    "specimens": [
                        {"stress_range_mpa": 78, "size_mm": [5, 8, 12, 18], "cycles": [0, 8.6e5, 1.43e6, 1.87e6]},
                        {"stress_range_mpa": 98, "size_mm": [5, 8, 12, 18], "cycles": [0, 4.0e5, 6.8e5, 8.8e5]},
                        {"stress_range_mpa": 98, "size_mm": [5, 8, 12, 18], "cycles": [0, 4.5e5, 7.4e5, 9.7e5]},
                    ],
                }
            ]
        }
    )

    driving_force: Annotated[NotchStrainDrive | CenterCrackDrive | CompactTensionDrive, Field(discriminator="type")]
    """The specimens' geometry, and what drives their cracks."""
    rate_method: Literal["secant", "incremental_polynomial"] = "secant"
    """Rates between neighbouring readings, at their mid size; or from a parabola through seven readings."""
    specimens: list[CrackRecord] = Field(min_length=1, max_length=500)
    """One record for each specimen."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        if sum(len(record.cycles) for record in self.specimens) > _MAX_READINGS_IN_ALL:
            raise refuse("specimens", f"Give at most {_MAX_READINGS_IN_ALL:,} readings in all")
        return self


class CoefficientScatter(Output):
    """The coefficient between specimens. It fits `distributions` of a `reliability` request."""

    pointer: str
    """The coefficient's place in an analysis."""
    type: Literal["lognormal"]
    """The distribution."""
    median: float
    """The fitted coefficient."""
    log_sd: float
    """The standard deviation of its natural logarithm."""


class SpecimenFit(Output):
    """One specimen beside the law."""

    name: str | None
    """What it is called."""
    readings_used: int
    """The readings that were kept."""
    readings_left_out: int
    """Those that stood still or went back."""
    measured_cycles: float | None
    """From the first reading kept to the last; null if its crack did not grow."""
    predicted_cycles: float | None
    """The law's life between the same sizes."""
    rate_factor: float | None
    """The geometric mean of its rates over the law's."""


class GrowthRateTable(Table):
    """The measured rates. The fit uses all of them; this table holds an even selection of at most 2,000."""

    specimen: list[int]
    """The specimen's place in the request, from 0."""
    size_mm: list[float]
    """The size at which the rate holds."""
    delta_k_mpa_sqrt_m: list[float] | None
    """The range of K, or the effective range for `elber`; null for `notch_strain`."""
    strain_intensity_pct_sqrt_mm: list[float] | None
    """The strain range times the root of the size, for `notch_strain`."""
    rate_mm_per_cycle: list[float]
    """The measured rate."""
    fitted_rate_mm_per_cycle: list[float | None]
    """The law's rate."""


class GrowthLawFitResult(Output):
    """Intervals treat the specimen, not the reading, as the independent unit, so one specimen gives none."""

    growth_law: Annotated[NotchStrainLaw | ParisLaw | ElberLaw, Field(discriminator="type")] | None
    """Fits `growth_law` of the matching analysis; null where the records cannot determine it."""
    coefficient_interval: ConfidenceInterval | None
    """In the coefficient's unit. The coefficient and the exponent are correlated: never vary one alone within it."""
    exponent_interval: ConfidenceInterval | None
    """That of the exponent."""
    edge_exponent_interval: ConfidenceInterval | None
    """That of the edge zone's exponent."""
    coefficient_scatter: CoefficientScatter | None
    """The scatter between specimens, at the fitted exponent."""
    rate_scatter_factor: float | None
    """One standard deviation of single rates about the law, as a factor."""
    rates_used: int
    """The number of rates that were fitted."""
    specimens: list[SpecimenFit]
    """Each specimen's predicted life against its measured one."""
    rates: GrowthRateTable
    """Rate against driving force."""
