"""Warnings of temperatures that a wall's model was not made for."""

import math
from collections.abc import Iterable

from striation.analyses.core.kind import Context
from striation.analyses.inputs.materials import describe_material, record_of
from striation.analyses.inputs.walls import solid
from striation.materials.design_curves import AUSTENITIC_HIGHEST_C, FERRITIC_HIGHEST_C
from striation.materials.stainless import AUSTENITIC_STAINLESS
from striation_schemas.walls import WallMaterial

_CONSTANT_UP_TO_C, _MOST_VERIFIED_CHANGE = 200.0, 6.0
_SETS_THE_STRESS = ("youngs_modulus_mpa", "thermal_expansion_per_k", "thermal_conductivity_w_mk")


def warn_of_creep(
    hottest_c: float, is_austenitic: bool, context: Context, pointer: str, advice: str = "Assess it with creep-fatigue."
) -> None:
    """A steel that is not known to be austenitic is taken to creep as early as a ferritic one."""
    highest = AUSTENITIC_HIGHEST_C if is_austenitic else FERRITIC_HIGHEST_C
    if hottest_c > highest:
        detail = (
            f"The metal reaches {hottest_c:.4g} C. It is assessed as {'austenitic' if is_austenitic else 'ferritic'} "
            f"steel, which creeps above {highest:g} C. Creep is ignored here. {advice}"
        )
        context.warn("outside_validity", detail, pointer, "action")


def _warn_of_constant_properties(material: WallMaterial, hottest_c: float, context: Context) -> None:
    record = record_of(material)
    is_kamayas = (
        record
        and AUSTENITIC_STAINLESS.name in (record.name, record.based_on)
        and any(getattr(material, name) == AUSTENITIC_STAINLESS.constant(name) for name in _SETS_THE_STRESS)
    )
    if is_kamayas and hottest_c > _CONSTANT_UP_TO_C:
        detail = (
            f"The constants of {AUSTENITIC_STAINLESS.name} do not follow temperature. Above {_CONSTANT_UP_TO_C:g} C "
            "the real properties give up to 1.66 times the usage. Name sus304 or sus316, whose properties do."
        )
        context.warn("constant_properties", detail, "/material")


def _warn_of_sharp_properties(material: WallMaterial, coldest_c: float, hottest_c: float, context: Context) -> None:
    curves = solid(material).through(coldest_c, (coldest_c, hottest_c)).curves
    if curves and (span := max(column.max() / column.min() for column in curves.factors)) > _MOST_VERIFIED_CHANGE:
        detail = (
            f"A property changes {span:.3g}-fold between {coldest_c:.4g} and {hottest_c:.4g} C, as that of no steel "
            "does below its transformation. Check its units. The stress is approximate."
        )
        context.warn("outside_validity", detail, "/material/by_temperature")


def describe_properties(material: WallMaterial | None, ends_c: Iterable[float], context: Context) -> None:
    """Of a filled material under thermal loads. `ends_c` are their temperatures, and NaN where they give none."""
    assert material is not None
    known = [end for end in ends_c if not math.isnan(end)]
    describe_material(material, min(known, default=None), max(known, default=None), context)
    _warn_of_constant_properties(material, max(known, default=-math.inf), context)
    if known and material.by_temperature:
        _warn_of_sharp_properties(material, min(known), max(known), context)
