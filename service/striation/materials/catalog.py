"""Every material that a request can name."""

from striation.materials.stainless import AUSTENITIC_STAINLESS
from striation_schemas.materials import Material

MATERIALS: dict[str, Material] = {material.name: material for material in [AUSTENITIC_STAINLESS]}
