"""Manson's universal slopes."""

from striation.analyses.core.kind import Context
from striation.analyses.creep_fatigue.life import Service, warn_of_extreme_life
from striation.materials.creep_steels import SONOYA
from striation.mechanics.creep.universal_slopes import universal_slopes_life
from striation_schemas.base import Method
from striation_schemas.creep_fatigue import CreepFatigueCycle, CreepFatigueLife
from striation_schemas.creep_methods import UniversalSlopesInput

METHOD = Method(
    name="Fatigue life from tensile properties, by universal slopes",
    literature=f"Manson, Experimental Mechanics 5, 1965, as given in {SONOYA}",
)


def run(cycle: CreepFatigueCycle, block: UniversalSlopesInput, service: Service, context: Context) -> CreepFatigueLife:
    context.cite(METHOD)
    cycles = universal_slopes_life(
        cycle.strain_range_pct / 100,
        block.tensile_strength_mpa,
        block.youngs_modulus_mpa,
        block.reduction_of_area_pct / 100,
    )
    context.warn(
        "unsafe_method",
        "Universal slopes ignore holds and strain rate. Sonoya et al. found them about 10 times off for Cr-Mo steels "
        "at 470 and 600 C; use this life for comparison only.",
        "/universal_slopes",
    )
    warn_of_extreme_life("The universal slopes equation", cycles, "/universal_slopes", context)
    return CreepFatigueLife(**service.life_fields(cycles))
