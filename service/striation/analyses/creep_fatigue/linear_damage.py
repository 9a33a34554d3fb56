"""The linear damage rule."""

import math

import numpy as np

from striation.analyses.core.kind import Context
from striation.analyses.creep_fatigue.life import Service, warn_of_extreme_life
from striation.materials.creep_steels import SONOYA, CreepSteel
from striation.mechanics.creep.linear_damage import Relaxation, StressHistory, cycles_to_envelope, larson_miller_curve
from striation.mechanics.power_law import PiecewisePowerLaw, bounded_exp
from striation_schemas.base import Method
from striation_schemas.creep_fatigue import CreepFatigueCycle, LinearDamageLife
from striation_schemas.creep_methods import CycleStressHistory, LinearDamageInput, RuptureTable

METHOD = Method(
    name="Linear damage rule: cycle fractions plus creep time fractions",
    literature=f"Robinson, Trans. ASME 74, 1952, and Taira, 1960, as given in {SONOYA}",
)


def run(
    cycle: CreepFatigueCycle, block: LinearDamageInput, steel: CreepSteel | None, service: Service, context: Context
) -> LinearDamageLife:
    context.cite(METHOD)
    stretches = _stretches(cycle, block, context)
    curve, lowest_mpa, highest_mpa = _rupture_curve(cycle, block, context)
    fatigue = 1 / block.fatigue_cycles
    creep = sum((stretch.creep_damage(curve) for stretch in stretches), 0.0)
    corner = (block.envelope.fatigue, block.envelope.creep) if block.envelope else (0.5, 0.5)
    cycles = cycles_to_envelope(fatigue, creep, *corner)

    peak_mpa = max((stretch.peak_mpa for stretch in stretches), default=0.0)
    if highest_mpa and peak_mpa > highest_mpa:
        context.warn(
            "outside_validity",
            f"The rupture curve ends at {highest_mpa:g} MPa, and is extended to {peak_mpa:g} MPa.",
            "/linear_damage/rupture",
        )
    if lowest_mpa:
        # Every cycle passes through small stresses. They matter only if, at their worst, they would move the life.
        hours = sum(stretch.hours_below(lowest_mpa) for stretch in stretches)
        at_worst = hours * float(bounded_exp(-curve.log_value(math.log(lowest_mpa))))
        if 0 < peak_mpa < lowest_mpa or cycles_to_envelope(fatigue, creep + at_worst, *corner) < 0.99 * cycles:
            context.warn(
                "outside_validity",
                f"The stress is below the rupture curve's lowest, {lowest_mpa:g} MPa, for {hours:.3g} h of each "
                "cycle. The curve is extended there, which usually overestimates the time to rupture.",
                "/linear_damage/rupture",
            )
    if sum(corner) > 1 + 1e-9:
        context.warn(
            "outside_validity",
            "The envelope's corner lies beyond a damage sum of 1, so it gives a longer life than the plain rule.",
            "/linear_damage/envelope",
        )
    held = cycle.tension_hold_h + cycle.compression_hold_h > 0
    if steel and held and cycle.strain_range_pct <= steel.linear_damage_unsafe_to_pct:
        where = "" if math.isinf(steel.linear_damage_unsafe_to_pct) else " at small strain ranges"
        context.warn(
            "unsafe_method",
            f"Sonoya et al. found the linear damage rule unsafe for {steel.name} with holds{where}: specimens failed "
            "at damage sums well below 1. Prefer Diercks's equation or partitioning.",
            "/linear_damage",
        )
    warn_of_extreme_life("The linear damage rule", cycles, "/linear_damage", context)
    return LinearDamageLife(
        **service.life_fields(cycles),
        fatigue_damage=fatigue * cycles,
        creep_damage=creep * cycles,
        fatigue_damage_per_cycle=fatigue,
        creep_damage_per_cycle=creep,
    )


def _stretches(
    cycle: CreepFatigueCycle, block: LinearDamageInput, context: Context
) -> list[StressHistory] | list[Relaxation]:
    """The parts of the cycle that creep."""
    stress = block.stress
    holds_h = [hold for hold in (cycle.tension_hold_h, cycle.compression_hold_h) if hold > 0]
    if isinstance(stress, CycleStressHistory):
        rates = (
            cycle.tension_strain_rate_per_s,
            cycle.compression_strain_rate_per_s or cycle.tension_strain_rate_per_s,
        )
        period_h = sum(holds_h) + sum(cycle.strain_range_pct / 100 / rate / 3600 for rate in rates)
        span_h = stress.time_h[-1] - stress.time_h[0]
        if not 0.9 * period_h <= span_h <= 2 * period_h:
            context.warn(
                "inconsistent_input",
                f"The stress history lasts {span_h:.3g} h, but the holds and strain rates make a cycle of "
                f"{period_h:.3g} h. Creep damage comes from the history alone; the other methods use the holds.",
                "/linear_damage/stress/time_h",
            )
        return [StressHistory(np.array(stress.time_h), np.array(stress.stress_mpa))]
    if not holds_h:
        context.warn(
            "inconsistent_input",
            "The cycle has no hold to relax in, so no creep is counted. For slow ramps give a stress history.",
            "/linear_damage/stress",
        )
    constants = (stress.coefficient_per_h, stress.exponent, stress.youngs_modulus_mpa, stress.follow_up_factor)
    return [Relaxation(stress.initial_stress_mpa, *constants, hold_h) for hold_h in holds_h]


def _rupture_curve(
    cycle: CreepFatigueCycle, block: LinearDamageInput, context: Context
) -> tuple[PiecewisePowerLaw, float | None, float | None]:
    """The curve at the cycle's temperature, and the lowest and highest stress for which it is known."""
    rupture = block.rupture
    if isinstance(rupture, RuptureTable):
        curve = PiecewisePowerLaw.through(rupture.stress_mpa, rupture.hours)
        return curve, rupture.stress_mpa[0], rupture.stress_mpa[-1]
    if not (rupture.min_temperature_c or 0.0) <= cycle.temperature_c <= (rupture.max_temperature_c or math.inf):
        context.warn(
            "outside_validity",
            f"{cycle.temperature_c:g} C lies outside the tests behind the Larson-Miller line.",
            "/temperature_c",
        )
    curve = larson_miller_curve(rupture.constant, rupture.intercept_k, rupture.slope_k, cycle.temperature_c)
    return curve, rupture.min_stress_mpa, rupture.max_stress_mpa
