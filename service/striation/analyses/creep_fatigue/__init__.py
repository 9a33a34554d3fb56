"""`creep-fatigue`: four methods side by side."""

import math
from typing import Any

from striation.analyses.core.kind import Context, Kind
from striation.analyses.core.quantities import HOURS_PER_YEAR
from striation.analyses.creep_fatigue import diercks, linear_damage, material_rupture, partitioning, universal_slopes
from striation.analyses.creep_fatigue.life import Service
from striation.analyses.creep_fatigue.steel import (
    merged_corrections,
    merged_relations,
    missing_correction,
    named_steel,
    published_constants,
)
from striation.analyses.inputs.materials import named_as, record_of
from striation.analyses.presentations.creep_fatigue import present
from striation.errors import RequestError
from striation_schemas.base import gravest_first
from striation_schemas.creep_fatigue import CreepFatigueRequest, CreepFatigueResult
from striation_schemas.creep_methods import CreepMaterial


def prepare(request: CreepFatigueRequest) -> CreepFatigueRequest:
    """Every constant ends up in its method's block, so that the stored input shows it once."""
    material = request.material or CreepMaterial()
    record = record_of(material)
    published = published_constants(named_steel(material))
    filled: dict[str, Any] = {
        "material": named_as(CreepMaterial(definitions=material.definitions), record) if record else None,
        "compression_strain_rate_per_s": request.compression_strain_rate_per_s or request.tension_strain_rate_per_s,
    }

    corrections = merged_corrections(request.diercks, material, published)
    missing = missing_correction(corrections)
    if missing is None:
        unit = request.diercks.hold_time_unit if request.diercks else corrections.hold_time_unit
        filled["diercks"] = corrections.model_copy(update={"hold_time_unit": unit})
    elif request.diercks or corrections != merged_corrections():
        raise RequestError.at(
            f"/{'diercks' if request.diercks else 'material'}/{missing}",
            "Give both life_ratio and temperature_shift_k, or name a material that has them. "
            "creep-fatigue-calibration finds them",
        )
    elif not (request.partitioning or request.linear_damage or request.universal_slopes):
        lack = f"{record.name} has no corrections for Diercks's equation, so" if record else "Name a material, or"
        raise RequestError.at(
            "/material/name" if record else "/material",
            f"{lack} give the block of a method: diercks, partitioning, linear_damage or universal_slopes",
        )

    if block := request.partitioning:
        partitioning.require_within_total(request, block)
        relations = merged_relations(block.relations, material.relations, published.relations)
        filled["partitioning"] = block.model_copy(update={"relations": relations})
        if name := partitioning.missing_relation(filled["partitioning"]):
            raise RequestError.at(
                f"/partitioning/relations/{name}",
                f"Give the {name} relation as coefficient_pct and exponent; only mod-9cr-1mo has published ones",
            )
    if request.linear_damage:
        filled["linear_damage"] = material_rupture.filled(request.linear_damage, record)
    return request.model_copy(update=filled)


def _cycles(lives: dict[str, Any]) -> dict[str, float]:
    return {name: life.cycles for name, life in lives.items() if life and life.cycles is not None}


def run(request: CreepFatigueRequest, context: Context) -> CreepFatigueResult:
    steel = named_steel(request.material)
    service = Service(request.cycles_run, request.cycles_per_year)
    lives: dict[str, Any] = dict.fromkeys(("diercks", "partitioning", "linear_damage", "universal_slopes"))
    if request.diercks:
        lives["diercks"] = diercks.run(request, request.diercks, steel, service, context)
    if request.partitioning:
        lives["partitioning"] = partitioning.run(request, request.partitioning, steel, service, context)
    if block := request.linear_damage:
        # Universal slopes are for comparison only, so their life excuses no doubt about this one.
        others = min(_cycles(lives).values(), default=math.inf)
        record = record_of(request.material)
        lives["linear_damage"] = linear_damage.run(request, block, steel, service, context, record, others)
    if request.universal_slopes:
        lives["universal_slopes"] = universal_slopes.run(request, request.universal_slopes, service, context)

    held_h = (request.tension_hold_h + request.compression_hold_h) * (request.cycles_per_year or 0.0)
    if held_h > 1.01 * HOURS_PER_YEAR:
        context.warn(
            "inconsistent_input",
            f"The holds add up to {held_h:,.0f} h a year, more than a year has.",
            "/cycles_per_year",
        )
    cycles = _cycles(lives)
    if cycles.keys() & {"diercks", "partitioning"}:
        # The answer is the shortest life, so a method that errs on the long side cannot lengthen it.
        context.warnings[:] = gravest_first(
            warning.model_copy(update={"severity": "caution"})
            if warning.code == "unsafe_method" and warning.pointer in ("/linear_damage", "/universal_slopes")
            else warning
            for warning in context.warnings
        )
    shortest = min(cycles, key=cycles.__getitem__, default=None)
    return CreepFatigueResult.model_validate(
        service.life_fields(min(cycles.values(), default=None)) | lives | {"shortest_method": shortest}
    )


KIND = Kind(
    name="creep-fatigue",
    title="Creep-fatigue life",
    request=CreepFatigueRequest,
    result=CreepFatigueResult,
    prepare=prepare,
    run=run,
    present=present,
)
