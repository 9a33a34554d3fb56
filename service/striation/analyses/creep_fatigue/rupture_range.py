"""Warnings where a life rests on a rupture curve beyond its tests."""

import math
from dataclasses import replace

from striation.analyses.core.kind import Context
from striation.analyses.creep_fatigue.damage_sum import DamageSum
from striation.analyses.inputs.rupture_curves import TRUSTED_EXTRAPOLATION, tested_stresses_mpa, tested_temperatures_c
from striation.mechanics.creep.rupture import PLAUSIBLE_ERROR, weakened
from striation.mechanics.power_law import bounded_exp
from striation_schemas.creep_rupture import LarsonMillerRupture, RuptureTable
from striation_schemas.warning_codes import Severity

_POINTER = "/linear_damage/rupture"


def warn_beyond_tests(
    rupture: RuptureTable | LarsonMillerRupture, temperature_c: float, damage: DamageSum, context: Context
) -> None:
    if isinstance(rupture, RuptureTable):
        _warn_of_stress(rupture.stress_mpa[0], rupture.stress_mpa[-1], damage, context)
        return
    coldest_c, hottest_c = tested_temperatures_c(rupture)
    if not coldest_c <= temperature_c <= hottest_c:
        detail = f"{temperature_c:g} C lies outside the temperatures for which the Larson-Miller curve holds."
        context.warn("outside_validity", detail, "/temperature_c")
    _warn_of_stress(*tested_stresses_mpa(rupture), damage, context)
    if rupture.longest_test_h:
        trusted_h = TRUSTED_EXTRAPOLATION * rupture.longest_test_h
        cycles = _cycles_if_weaker(damage, math.log(trusted_h))
        if cycles < 0.9 * damage.cycles():
            context.warn(
                "outside_validity",
                f"The life rests on times to rupture beyond {trusted_h:,.0f} h, which is {TRUSTED_EXTRAPOLATION:g} "
                f"times the longest test. If those are up to {PLAUSIBLE_ERROR:g} times too long, linear damage gives "
                f"{cycles:.4g} cycles. Use a curve from longer tests, or plan on that life.",
                f"{_POINTER}/longest_test_h",
                _severity(cycles, damage),
            )


def _cycles_if_weaker(damage: DamageSum, log_hours: float) -> float:
    return replace(damage, curve=weakened(damage.curve, log_hours, PLAUSIBLE_ERROR)).cycles()


def _severity(cycles: float, damage: DamageSum) -> Severity:
    return "action" if cycles < damage.answer / 2 else "caution"


def _warn_of_stress(lowest_mpa: float, highest_mpa: float, damage: DamageSum, context: Context) -> None:
    if damage.peak_mpa > highest_mpa:
        detail = f"The rupture curve ends at {highest_mpa:g} MPa, and is extended to {damage.peak_mpa:g} MPa."
        context.warn("outside_validity", detail, _POINTER)
    if not lowest_mpa:
        return
    # Every cycle passes through small stresses. They matter only if, at their worst, they would move the life.
    hours = sum(stretch.hours_below(lowest_mpa) for stretch in damage.stretches)
    log_longest = float(damage.curve.log_value(math.log(lowest_mpa)))
    at_worst = hours * float(bounded_exp(-log_longest))
    if 0 < damage.peak_mpa < lowest_mpa or damage.cycles(at_worst) < 0.99 * damage.cycles():
        context.warn(
            "outside_validity",
            f"The stress is below the rupture curve's lowest, {lowest_mpa:g} MPa, for {hours:.3g} h of each cycle. The "
            "curve is extended there, which usually overestimates the time to rupture. Give one that reaches lower.",
            _POINTER,
            _severity(_cycles_if_weaker(damage, log_longest), damage),
        )
