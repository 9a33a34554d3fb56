"""Larson-Miller lines, and the temperature shift between two of them."""

import math
from typing import Any

import numpy as np
from pydantic import ValidationError

from striation.analyses.core.intervals import confidence_interval
from striation.analyses.core.kind import Context
from striation.analyses.core.tables import columns
from striation.materials.creep_steels import SONOYA
from striation.mechanics.creep.calibration import fit_larson_miller, temperature_shift
from striation.mechanics.creep.linear_damage import KELVIN
from striation.mechanics.power_law import bounded_exp
from striation.mechanics.regression import Fit
from striation_schemas.base import Method
from striation_schemas.creep_calibration import RuptureFit, RuptureFitTable, RuptureTests
from striation_schemas.creep_methods import DiercksCorrections, LarsonMillerRupture

_LARSON_MILLER = Method(
    name="Creep rupture by a Larson-Miller parameter that is linear in log stress",
    literature="F. R. Larson and J. Miller, Trans. ASME 74, 1952",
)
_SHIFT = Method(name="Temperature shift from equal creep rupture strength", literature=SONOYA)
# The paper's two steels differ by this much, so a shift that varies by more is no single number.
_STEADY_SHIFT_K = 50.0


def calibrate(
    tests: RuptureTests, reference_tests: RuptureTests | None, constant: float, context: Context
) -> dict[str, Any]:
    """The result's fields for rupture and the shift."""
    context.cite(_LARSON_MILLER)
    steel = _line(tests, constant, "/rupture", context)
    reference = reference_tests and _line(reference_tests, constant, "/reference_rupture", context)
    fields = {"rupture": steel and steel[1], "reference_rupture": reference and reference[1]}
    if not (steel and reference and reference_tests):
        context.warn(
            "undetermined_fit",
            "There is no temperature shift: it takes a Larson-Miller line for the steel and one for type 304.",
            "/reference_rupture" if steel else "/rupture",
        )
        return fields
    stresses = _overlap(tests.stress_mpa, reference_tests.stress_mpa)
    hours = _overlap(tests.hours, reference_tests.hours)
    if stresses is None or hours is None:
        context.warn(
            "undetermined_fit",
            f"There is no temperature shift: the two test sets share no range of {'time' if stresses else 'stress'}.",
            "/reference_rupture",
        )
        return fields
    context.cite(_SHIFT)
    shift, least, greatest = temperature_shift(steel[0], reference[0], constant, stresses, hours)
    try:
        DiercksCorrections(temperature_shift_k=shift.value)
    except ValidationError:
        context.warn("undetermined_fit", "The shift exceeds 500 K, which no steel's does; check the units.", "/rupture")
        return fields
    if greatest - least > _STEADY_SHIFT_K:
        context.warn(
            "poor_fit",
            f"The shift runs from {least:.0f} to {greatest:.0f} K over the tests; its average describes them poorly.",
            "/rupture",
        )
    return fields | {
        "temperature_shift_k": shift.value,
        "temperature_shift_interval_k": confidence_interval(shift),
        "min_temperature_shift_k": least,
        "max_temperature_shift_k": greatest,
    }


def _overlap(first: list[float], second: list[float]) -> tuple[float, float] | None:
    low, high = max(min(first), min(second)), min(max(first), max(second))
    return (low, high) if low <= high else None


def _line(tests: RuptureTests, constant: float, pointer: str, context: Context) -> tuple[Fit, RuptureFit] | None:
    stress, temperature, hours = np.array([tests.stress_mpa, tests.temperature_c, tests.hours])
    fit = fit_larson_miller(stress, temperature, hours, constant)
    if fit is None or not fit.parameter(1).has_sign(-1):
        context.warn(
            "undetermined_fit",
            "These tests do not show the rupture time falling with stress. Add tests over a wider range of stress.",
            pointer,
        )
        return None
    intercept, slope = fit.parameters.tolist()
    try:
        curve = LarsonMillerRupture(
            type="larson_miller",
            constant=constant,
            intercept_k=intercept,
            slope_k=slope,
            min_stress_mpa=min(tests.stress_mpa),
            max_stress_mpa=max(tests.stress_mpa),
            min_temperature_c=min(tests.temperature_c),
            max_temperature_c=max(tests.temperature_c),
        )
    except ValidationError:
        context.warn("undetermined_fit", "These tests give a line that no steel has; check their units.", pointer)
        return None
    log_fitted = math.log(10) * ((intercept + slope * np.log10(stress)) / (temperature + KELVIN) - constant)
    scatter = float(bounded_exp(np.sqrt(np.sum((np.log(hours) - log_fitted) ** 2) / fit.degrees_of_freedom)))
    if scatter > 2:
        worst = np.argmax(log_fitted - np.log(hours))
        context.warn(
            "poor_fit",
            f"The tests scatter about the Larson-Miller line by a factor of {scatter:.2g} in time (one standard "
            f"deviation), and it gives {bounded_exp(log_fitted[worst]) / hours[worst]:.3g} times the measured time at "
            f"{stress[worst]:g} MPa. Try another constant, or keep to the tests near the stresses of interest.",
            pointer,
        )
    table = columns(stress_mpa=stress, temperature_c=temperature, hours=hours, fitted_hours=bounded_exp(log_fitted))
    return fit, RuptureFit.model_validate(
        {
            "curve": curve,
            "intercept_interval_k": confidence_interval(fit.parameter(0)),
            "slope_interval_k": confidence_interval(fit.parameter(1)),
            "scatter_factor": scatter,
            "tests": RuptureFitTable(**table),
        }
    )
