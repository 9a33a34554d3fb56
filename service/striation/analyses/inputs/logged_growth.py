"""The `logged_growth` of a crack-growth request: its checks, its warnings, and its rates for the integrator."""

import math
from functools import lru_cache
from typing import Any

import numpy as np

from striation.analyses.core.kind import Context
from striation.analyses.inputs import walls
from striation.analyses.inputs.walls import MM
from striation.errors import RequestError
from striation.mechanics.cracks.surface_factors import HIGHEST_ASPECT, LOWEST_ASPECT
from striation.mechanics.growth.rate_table import fine_rates
from striation_schemas.base import Method
from striation_schemas.crack_growth import CrackGrowthRequest
from striation_schemas.growth_rates import GrowthRates
from striation_schemas.walls import SurfaceCrack

LOGGED_GROWTH = Method(
    name="Growth at the rate of a plant's logs, from rainflow counts of K at fixed crack sizes",
    literature="ASTM E1049, 5.4.5, the count of a repeating history",
)
# Sizes that agree to this share differ by rounding alone.
_SAME = 1e-6


def _tables(request: CrackGrowthRequest) -> dict[str, GrowthRates]:
    """By their pointers."""
    stages = {"": request} | {f"/load_changes/{at}": change for at, change in enumerate(request.load_changes or [])}
    return {f"{pointer}/logged_growth": stage.logged_growth for pointer, stage in stages.items() if stage.logged_growth}


def check_logged_growth(request: CrackGrowthRequest) -> None:
    """Also that of each change of load."""
    is_surface, thickness = isinstance(request.crack, SurfaceCrack), request.wall.thickness_mm
    for pointer, table in _tables(request).items():
        if is_surface != (table.aspect_ratio is not None):
            needs = "needs this, and length_mm_per_year" if is_surface else "has no such ratio"
            detail = f"This crack's shape {needs}. Give the growth_rates of a crack of the same shape"
            raise RequestError.at(f"{pointer}/aspect_ratio", detail)
        if table.depth_mm[-1] >= thickness:
            detail = f"Give depths below the wall's {thickness:g} mm: these rates are for another wall"
            raise RequestError.at(f"{pointer}/depth_mm/{len(table.depth_mm) - 1}", detail)


def describe_logged_growth(request: CrackGrowthRequest, context: Context) -> None:
    crack = request.crack
    reach = min(request.final_depth_mm or math.inf, walls.deepest_valid_mm(request.wall, crack))
    for pointer, table in _tables(request).items():
        context.cite(LOGGED_GROWTH)
        if crack.depth_mm >= reach:
            continue
        first, last, aspects = table.depth_mm[0], table.depth_mm[-1], table.aspect_ratio
        lacking = {
            f"start at a depth of {first:.4g} mm": crack.depth_mm < first * (1 - _SAME),
            f"end at a depth of {last:.4g} mm": reach > last * (1 + _SAME),
            f"do not cover a/c from {LOWEST_ASPECT:g} to {HIGHEST_ASPECT:g}": aspects is not None
            and (aspects[0] > LOWEST_ASPECT * (1 + _SAME) or aspects[-1] < HIGHEST_ASPECT * (1 - _SAME)),
        }
        if any(lacking.values()):
            detail = (
                f"The logged rates {' and '.join(words for words, is_so in lacking.items() if is_so)}. Beyond that "
                "they are extended steeply, which shortens the life but cannot show cycles that pass the threshold "
                "there. Find them with this crack and this limit."
            )
            context.warn("outside_validity", detail, pointer)


@lru_cache(maxsize=4)
def _fields(table_json: str, thickness_mm: float) -> dict[str, Any]:
    """A simulation may ask for the same table once for each sample."""
    table = GrowthRates.model_validate_json(table_json)
    depths, rates, aspects = np.unique(table.depth_mm), [np.array(table.depth_mm_per_year)], None
    if table.aspect_ratio and table.length_mm_per_year:
        aspects = np.unique(table.aspect_ratio)
        rates.append(np.array(table.length_mm_per_year) / 2)
    first, fine = fine_rates(
        depths * MM, aspects, np.reshape(rates, (len(rates), len(depths), -1)) * MM, thickness_mm * MM
    )
    return {"logged_rates": fine, "first_logged_depth": first}


def logged_fields(request: CrackGrowthRequest) -> dict[str, Any]:
    """Those of a `Model`. Of sampled walls, the thinnest has the steepest rates beyond the table."""
    if request.logged_growth is None:
        return {}
    return _fields(request.logged_growth.model_dump_json(), float(np.min(request.wall.thickness_mm)))
