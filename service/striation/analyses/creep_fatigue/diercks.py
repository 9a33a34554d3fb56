"""The modified Diercks equation, with the guards on its range."""

import numpy as np
from numpy.typing import ArrayLike

from striation.analyses.core.kind import Context
from striation.analyses.core.tables import columns, finite_or_none
from striation.analyses.creep_fatigue.life import Service, warn_of_extreme_life
from striation.analyses.creep_fatigue.steel import published_constants, warn_of_untested_use
from striation.materials.creep_steels import SONOYA, CreepSteel
from striation.mechanics.compiled import Floats
from striation.mechanics.creep.diercks import diercks_life, life_ratio_at
from striation.mechanics.power_law import PiecewisePowerLaw
from striation_schemas.base import Method
from striation_schemas.creep_fatigue import CreepFatigueCycle, DiercksHoldTable, DiercksLife, DiercksStrainTable
from striation_schemas.creep_methods import DiercksInput

METHOD = Method(
    name="Creep-fatigue life by Diercks's equation, corrected by a life ratio and a temperature shift",
    literature=SONOYA,
)

# The range of the data behind the equation is not known to us; these guards are our own.
STRAIN_RANGES_PCT = (0.3, 2.0)
STRAIN_RATES_PER_S = (4e-5, 4e-3)
TEMPERATURES_C = (430.0, 650.0)
_HOLDS_H = (0.0, 10.0)


def guard(value: float, limits: tuple[float, float], what: str, unit: str, pointer: str, context: Context) -> None:
    if not limits[0] <= value <= limits[1]:
        context.warn(
            "outside_validity",
            f"Diercks's equation is trusted for {what} of {limits[0]:g} to {limits[1]:g} {unit}; "
            f"it is extrapolated to {value:g} {unit} here.",
            pointer,
        )


def run(
    cycle: CreepFatigueCycle, block: DiercksInput, steel: CreepSteel | None, service: Service, context: Context
) -> DiercksLife:
    """`block` holds both corrections."""
    context.cite(METHOD)
    table = block.life_ratio_table
    ratios = (
        PiecewisePowerLaw.through(table.strain_range_pct, table.ratio)
        if table
        else PiecewisePowerLaw.through([1.0], [block.life_ratio or 1.0])
    )
    temperature_c = cycle.temperature_c + (block.temperature_shift_k or 0.0)
    rates = (cycle.tension_strain_rate_per_s, cycle.compression_strain_rate_per_s or cycle.tension_strain_rate_per_s)
    strain_pct, hold_h = cycle.strain_range_pct, cycle.tension_hold_h + cycle.compression_hold_h
    per_hour, other_per_hour = (1.0, 60.0) if block.hold_time_unit == "hour" else (60.0, 1.0)

    def life(strain: ArrayLike, hold: ArrayLike) -> tuple[Floats, Floats]:
        return diercks_life(strain, rates, temperature_c, hold, life_ratio_at(strain, ratios))

    found, rate = life(strain_pct, hold_h * per_hour)
    cycles = finite_or_none(float(found))
    _warn(cycle, block, steel, cycles, context)
    other_cycles = finite_or_none(float(life(strain_pct, hold_h * other_per_hour)[0])) if hold_h else None
    if cycles and other_cycles and other_cycles < cycles / 2:
        detail = (
            f"The unit of the hold in Diercks's equation is not verified. The other reading gives {other_cycles:.4g} "
            f"cycles in place of {cycles:.4g}, which is below the scatter band."
        )
        context.warn("unverified_source", detail, "/diercks/hold_time_unit", "caution")
    strains = np.union1d(np.geomspace(*STRAIN_RANGES_PCT, 25), [strain_pct])
    holds = np.union1d(np.geomspace(0.01, max(_HOLDS_H[1], hold_h), 25), [0.0, hold_h])
    return DiercksLife(
        **service.life_fields(cycles),
        lower_cycles=cycles and cycles / 2,
        upper_cycles=cycles and cycles * 2,
        hold_time_unit=block.hold_time_unit,
        other_hold_unit_cycles=other_cycles,
        life_ratio=float(life_ratio_at(strain_pct, ratios)),
        equivalent_temperature_c=temperature_c,
        strain_rate_per_s=float(rate),
        life_against_strain_range=DiercksStrainTable(
            **columns(
                strain_range_pct=strains,
                cycles=life(strains, hold_h * per_hour)[0],
                no_hold_cycles=life(strains, 0.0)[0],
            )
        ),
        life_against_hold_time=DiercksHoldTable(
            **columns(
                hold_h=holds,
                cycles=life(strain_pct, holds * per_hour)[0],
                other_hold_unit_cycles=life(strain_pct, holds * other_per_hour)[0],
            )
        ),
    )


def _warn(
    cycle: CreepFatigueCycle, block: DiercksInput, steel: CreepSteel | None, cycles: float | None, context: Context
) -> None:
    guard(cycle.strain_range_pct, STRAIN_RANGES_PCT, "strain ranges", "%", "/strain_range_pct", context)
    tension, compression = cycle.tension_strain_rate_per_s, cycle.compression_strain_rate_per_s
    guard(tension, STRAIN_RATES_PER_S, "strain rates", "/s", "/tension_strain_rate_per_s", context)
    if compression is not None and compression != tension:
        guard(compression, STRAIN_RATES_PER_S, "strain rates", "/s", "/compression_strain_rate_per_s", context)
    shifted = cycle.temperature_c + (block.temperature_shift_k or 0.0)
    guard(shifted, TEMPERATURES_C, "temperatures, with the shift added,", "C", "/temperature_c", context)
    longer = "/tension_hold_h" if cycle.tension_hold_h >= cycle.compression_hold_h else "/compression_hold_h"
    guard(cycle.tension_hold_h + cycle.compression_hold_h, _HOLDS_H, "holds", "h", longer, context)

    table = block.life_ratio_table
    if table and not table.strain_range_pct[0] <= cycle.strain_range_pct <= table.strain_range_pct[-1]:
        extended = cycle.strain_range_pct < table.strain_range_pct[0] and len(table.ratio) > 1
        context.warn(
            "outside_validity",
            f"The life ratio is known from {table.strain_range_pct[0]:g} to {table.strain_range_pct[-1]:g} %; its "
            f"{'line is extended' if extended else 'nearest value is held'} to {cycle.strain_range_pct:g} %.",
            "/strain_range_pct",
        )
    published = published_constants(steel)
    if (table and table == published.life_ratio_table) or block.temperature_shift_k == published.temperature_shift_k:
        warn_of_untested_use(steel, "Diercks corrections", cycle, cycles, context)
    if cycles is None:
        context.warn(
            "outside_validity",
            "Diercks's equation gives no life here: its polynomial is not positive, or the life exceeds 1e9 cycles "
            "or grows with the hold. That does not mean that the life is endless; use another method.",
            "/diercks",
        )
    warn_of_extreme_life("Diercks's equation", cycles, "/diercks", context)
