"""The life ratio, from pure fatigue tests."""

import math
from typing import Any

import numpy as np
from pydantic import ValidationError

from striation.analyses.core.kind import Context
from striation.analyses.core.tables import columns
from striation.analyses.creep_fatigue import diercks
from striation.materials.creep_steels import SONOYA
from striation.mechanics.creep.calibration import Levels
from striation.mechanics.creep.diercks import diercks_life
from striation.mechanics.power_law import bounded_exp
from striation.mechanics.regression import Estimate
from striation_schemas.base import Method
from striation_schemas.creep_calibration import CalibratedLifeRatio, FatigueLevelTable, FatigueTests, SteelFatigueTests
from striation_schemas.creep_methods import LifeRatioTable

_METHOD = Method(name="Life ratio from the pure fatigue lives of a steel and of type 304", literature=SONOYA)


def log_lives(tests: FatigueTests) -> Levels:
    return Levels.of(np.array(tests.strain_range_pct), np.log(tests.cycles))


def calibrate(
    tests: SteelFatigueTests, reference_tests: FatigueTests | None, shift_k: float | None, context: Context
) -> dict[str, Any]:
    """The result's fields for the life ratio."""
    context.cite(_METHOD)
    steel = log_lives(tests)
    # Undoing the logarithm leaves rounding error, which would put a tested strain outside its own table.
    strains = [float(f"{math.exp(level):.12g}") for level in steel.log_strain]
    if reference_tests:
        levels = log_lives(reference_tests)
        references = [levels.at(level) for level in steel.log_strain]
    else:
        references = _from_equation(tests, strains, shift_k, context)

    rows, left_out = [], []
    for strain, level, reference in zip(strains, steel.log_strain, references, strict=True):
        own = steel.at(level)
        if reference is None or own is None:
            left_out.append(f"{strain:.3g}")
            continue
        ratio = reference - own
        rows.append([strain, own.value, reference.value, ratio.value, *(ratio.interval or (math.nan, math.nan))])
    if left_out:
        context.warn(
            "undetermined_fit",
            f"There is no life ratio at {', '.join(left_out)} %: type 304 has no known life at such a strain range.",
            "/fatigue/strain_range_pct",
        )
    if not rows:
        return {}
    found = np.array(rows).T
    cycles, reference_cycles, ratios, lower, upper = bounded_exp(found[1:])
    table = columns(strain_range_pct=found[0], ratio=ratios)
    try:
        LifeRatioTable(**table)
    except ValidationError:
        context.warn("undetermined_fit", "The life ratio is beyond 0.001 to 10,000; check the units.", "/fatigue")
        return {}
    details = columns(
        strain_range_pct=found[0],
        cycles=cycles,
        reference_cycles=reference_cycles,
        lower_ratio=lower,
        upper_ratio=upper,
    )
    return {"life_ratio": CalibratedLifeRatio(**table), "fatigue_levels": FatigueLevelTable(**details)}


def _from_equation(
    tests: SteelFatigueTests, strains: list[float], shift_k: float | None, context: Context
) -> list[Estimate | None]:
    """The lives of type 304 at the shifted temperature, so that the corrected equation returns the steel's tests."""
    assert tests.temperature_c is not None
    assert tests.strain_rate_per_s is not None
    context.cite(diercks.METHOD)
    if shift_k is None:
        context.warn(
            "assumed_value",
            "No temperature shift is known, so the life ratio is for a shift of 0. Give rupture tests of both steels, "
            "or material.temperature_shift_k.",
            "/fatigue/temperature_c",
        )
    temperature_c, rate = tests.temperature_c + (shift_k or 0.0), tests.strain_rate_per_s
    for strain in (strains[0], strains[-1]):
        diercks.guard(strain, diercks.STRAIN_RANGES_PCT, "strain ranges", "%", "/fatigue/strain_range_pct", context)
    diercks.guard(rate, diercks.STRAIN_RATES_PER_S, "strain rates", "/s", "/fatigue/strain_rate_per_s", context)
    diercks.guard(temperature_c, diercks.TEMPERATURES_C, "shifted temperatures", "C", "/fatigue/temperature_c", context)
    lives = diercks_life(strains, (rate,), temperature_c, 0.0)[0]
    return [Estimate(math.log(life), 0.0, math.inf) if np.isfinite(life) else None for life in lives]
