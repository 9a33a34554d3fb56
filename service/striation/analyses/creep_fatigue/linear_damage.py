"""The linear damage rule."""

import math

import numpy as np
from numpy.typing import ArrayLike

from striation.analyses.core.kind import Context
from striation.analyses.core.tables import columns
from striation.analyses.creep_fatigue import material_rupture
from striation.analyses.creep_fatigue.damage_sum import DamageSum
from striation.analyses.creep_fatigue.life import Service, warn_of_extreme_life
from striation.analyses.creep_fatigue.rupture_range import warn_beyond_tests
from striation.analyses.inputs.rupture_curves import SUM_OF_ONE, larson_miller
from striation.materials.creep_steels import SONOYA, CreepSteel
from striation.mechanics.compiled import Floats
from striation.mechanics.creep.linear_damage import Relaxation, StressHistory
from striation.mechanics.power_law import PiecewisePowerLaw, bounded_exp
from striation_schemas.base import Method
from striation_schemas.creep_fatigue import CreepFatigueCycle, DamageKnee, LinearDamageLife, RuptureTimeTable
from striation_schemas.creep_methods import CycleStressHistory, LinearDamageInput
from striation_schemas.creep_rupture import MaterialRupture, RuptureTable
from striation_schemas.materials import Material

METHOD = Method(
    name="Linear damage rule: cycle fractions plus creep time fractions",
    literature=f"Robinson, Trans. ASME 74, 1952, and Taira, 1960, as given in {SONOYA}",
)
_SMALLEST_PLOTTED_MPA = 0.1


def run(
    cycle: CreepFatigueCycle,
    block: LinearDamageInput,
    steel: CreepSteel | None,
    service: Service,
    context: Context,
    record: Material | None = None,
    other_cycles: float = math.inf,
) -> LinearDamageLife:
    """`block` holds its curve's figures, and `other_cycles` is the shortest life by the other methods."""
    context.cite(METHOD)
    rupture, knee = block.rupture, block.envelope or SUM_OF_ONE
    assert not isinstance(rupture, MaterialRupture)
    curve = (
        PiecewisePowerLaw.through(rupture.stress_mpa, rupture.hours)
        if isinstance(rupture, RuptureTable)
        else larson_miller(rupture).at(cycle.temperature_c)
    )
    damage = DamageSum(1 / block.fatigue_cycles, _stretches(cycle, block, context), curve, knee, other_cycles)
    cycles = damage.cycles()

    warn_beyond_tests(rupture, cycle.temperature_c, damage, context)
    if record:
        material_rupture.describe(block, record, cycle.temperature_c, damage, context)
    if knee.fatigue + knee.creep > 1 + 1e-9:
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
        fatigue_damage=damage.fatigue * cycles,
        creep_damage=damage.creep * cycles,
        fatigue_damage_per_cycle=damage.fatigue,
        creep_damage_per_cycle=damage.creep,
        knee=DamageKnee(fatigue=knee.fatigue, creep=knee.creep),
        peak_stress_mpa=damage.peak_mpa,
        rupture_time_at_peak_h=float(_hours(curve, damage.peak_mpa)) if damage.peak_mpa else None,
        rupture_curve=_rupture_table(curve, damage.peak_mpa),
    )


def _hours(curve: PiecewisePowerLaw, stress_mpa: ArrayLike) -> Floats:
    return bounded_exp(curve.log_value(np.log(stress_mpa)))


def _rupture_table(curve: PiecewisePowerLaw, peak_mpa: float) -> RuptureTimeTable | None:
    if peak_mpa < _SMALLEST_PLOTTED_MPA:
        return None
    stresses = np.union1d(np.geomspace(peak_mpa / 4, 1.5 * peak_mpa, 40), [peak_mpa])
    return RuptureTimeTable(**columns(stress_mpa=stresses, hours=_hours(curve, stresses)))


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
