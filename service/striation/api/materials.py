"""Named materials."""

from typing import Annotated

from fastapi import APIRouter, Path

from striation.api.problems import ProblemError, problems
from striation.materials.catalog import MATERIALS
from striation_schemas.material_list import MaterialList
from striation_schemas.materials import Material

router = APIRouter(tags=["Materials"])


@router.get("/v1/materials")
async def list_materials() -> MaterialList:
    """Every material that a request can name, with its constants, their sources and their ranges."""
    return MaterialList(items=list(MATERIALS.values()))


@router.get("/v1/materials/{name}", responses=problems(404))
async def get_material(
    name: Annotated[str, Path(description="The material's name.", examples=["austenitic-stainless"])],
) -> Material:
    """One material, with its constants, their sources and their ranges."""
    if name not in MATERIALS:
        raise ProblemError(404, f"There is no such material. The materials are {', '.join(MATERIALS)}.")
    return MATERIALS[name]
