"""A named material's rupture curve and knee."""

from dataclasses import replace
from typing import TypeVar

from striation.analyses.core.kind import Context
from striation.analyses.creep_fatigue.damage_sum import DamageSum
from striation.analyses.inputs import rupture_curves
from striation_schemas.creep_calibration import ScoredLinearDamage
from striation_schemas.creep_methods import LinearDamageInput
from striation_schemas.creep_rupture import MaterialRupture
from striation_schemas.materials import Material

Block = TypeVar("Block", LinearDamageInput, ScoredLinearDamage)


def filled(block: Block, record: Material | None, pointer: str = "/linear_damage") -> Block:
    """With the material's own figures in place of a curve of the type `material`."""
    if not isinstance(block.rupture, MaterialRupture):
        return block
    curve = rupture_curves.material_curve(block.rupture, record, f"{pointer}/rupture")
    knee = block.envelope or rupture_curves.material_knee(record)
    return block.model_copy(update={"rupture": curve, "envelope": knee})


def describe(
    block: LinearDamageInput, record: Material, temperature_c: float, damage: DamageSum, context: Context
) -> None:
    """Cites the material's figures that are in use, and warns where the life would be shorter with its knee."""
    rupture_curves.describe_curve(block.rupture, record, temperature_c, "/linear_damage/rupture", context)
    if rupture_curves.basis_of(block.rupture, record):
        rupture_curves.describe_knee(block.envelope, record, "/linear_damage/envelope", context)
    knee = rupture_curves.material_knee(record)
    if knee and (cycles := replace(damage, knee=knee).cycles()) < 0.99 * damage.cycles():
        used = "the envelope that was given" if block.envelope else "a damage sum of 1"
        context.warn(
            "unsafe_method",
            f"The knee of {record.name} is at a fatigue damage of {knee.fatigue:g} and a creep damage of "
            f"{knee.creep:g}. With it linear damage gives {cycles:.4g} cycles, in place of {damage.cycles():.4g} with "
            f"{used}. Give that knee as linear_damage.envelope.",
            "/linear_damage/envelope",
            "action" if block.envelope is None and cycles < 0.99 * damage.answer else "caution",
        )
