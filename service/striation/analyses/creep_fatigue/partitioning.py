"""Strain range partitioning."""

from striation.analyses.core.kind import Context
from striation.analyses.creep_fatigue.life import Service, warn_of_extreme_life
from striation.analyses.creep_fatigue.steel import published_constants, warn_of_other_temperature, warn_of_untested_use
from striation.errors import RequestError
from striation.materials.creep_steels import SONOYA, CreepSteel
from striation.mechanics.creep.partitioning import PARTITIONS, partition_damage, partition_loop
from striation_schemas.base import Method
from striation_schemas.creep_fatigue import CreepFatigueCycle, PartitionDamage, PartitioningLife
from striation_schemas.creep_methods import PartitioningInput, PartitionRelation

METHOD = Method(
    name="Strain range partitioning, by the interaction damage rule",
    literature=f"Manson, Halford and Hirschberg, NASA TM X-67838, 1971, as given in {SONOYA}",
)


def _ranges_pct(block: PartitioningInput) -> dict[str, float]:
    if loop := block.loop:
        return partition_loop(
            loop.tension_plastic_pct, loop.tension_creep_pct, loop.compression_plastic_pct, loop.compression_creep_pct
        )
    return {name: getattr(block, f"{name}_pct") or 0.0 for name in PARTITIONS}


def require_within_total(cycle: CreepFatigueCycle, block: PartitioningInput) -> None:
    inelastic = sum(_ranges_pct(block).values())
    if inelastic > cycle.strain_range_pct * (1 + 1e-9):
        raise RequestError.at(
            "/partitioning",
            f"Give partitions that add up to at most the total strain range, {cycle.strain_range_pct:g} %; "
            f"they add up to {inelastic:g} %",
        )


def missing_relation(block: PartitioningInput) -> str | None:
    used = (name for name, part in _ranges_pct(block).items() if part > 0)
    return next((name for name in used if getattr(block.relations, name, None) is None), None)


def run(
    cycle: CreepFatigueCycle, block: PartitioningInput, steel: CreepSteel | None, service: Service, context: Context
) -> PartitioningLife:
    """`block` holds a relation for each partition that the cycle has."""
    context.cite(METHOD)
    ranges = _ranges_pct(block)
    inelastic = sum(ranges.values())
    used: dict[str, PartitionRelation] = {name: getattr(block.relations, name) for name in ranges if ranges[name] > 0}
    damage = partition_damage(ranges, {name: (line.coefficient_pct, line.exponent) for name, line in used.items()})
    cycles = 1 / sum(damage.values())

    published = published_constants(steel).relations
    if any(line == getattr(published, name, None) for name, line in used.items()):
        warn_of_untested_use(steel, "partition relations", cycle, cycles, context)
    for name, line in used.items():
        warn_of_other_temperature("partition relations", line.tested_at_c, cycle, context)
        lowest, highest = line.min_inelastic_range_pct or 0.0, line.max_inelastic_range_pct or inelastic
        if not lowest * (1 - 1e-9) <= inelastic <= highest * (1 + 1e-9):
            context.warn(
                "outside_validity",
                f"The inelastic range of {inelastic:g} % lies outside the tests behind the {name} relation.",
                f"/partitioning/relations/{name}",
            )
    for hold_h, side, creep in (
        (cycle.tension_hold_h, "tension", "cp"),
        (cycle.compression_hold_h, "compression", "pc"),
    ):
        if hold_h > 0 and ranges[creep] + ranges["cc"] == 0:
            context.warn(
                "inconsistent_input",
                f"The cycle has a hold in {side}, but no {creep} or cc strain, so partitioning ignores that hold.",
                "/partitioning",
            )
    warn_of_extreme_life("Strain range partitioning", cycles, "/partitioning", context)
    return PartitioningLife(
        **service.life_fields(cycles),
        inelastic_range_pct=inelastic,
        partitions=[
            PartitionDamage(partition=name, strain_range_pct=part, damage_share=damage[name] * cycles)
            for name, part in ranges.items()
        ],
    )
