"""Every material that a request can name."""

from striation.materials.creep_steels import CREEP_STEELS
from striation.materials.notched_plates import NOTCHED_PLATES
from striation.materials.stainless import AUSTENITIC_STAINLESS
from striation_schemas.materials import Material

MATERIALS: dict[str, Material] = {
    material.name: material
    for material in [
        AUSTENITIC_STAINLESS,
        *(steel.as_material() for steel in CREEP_STEELS.values()),
        *NOTCHED_PLATES.values(),
    ]
}
