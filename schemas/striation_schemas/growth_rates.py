"""How fast a plant's logs grow a crack of any size. `fatigue-usage` finds it, and `crack-growth` takes it."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from striation_schemas.base import MAX_TABLE_ROWS, Input, require_equal_lengths
from striation_schemas.walls import Depth

_Rate = Annotated[float, Field(ge=0, le=1e30)]
_ROWS = Field(min_length=2, max_length=MAX_TABLE_ROWS)


class GrowthRates(Input):
    """The growth in a year of logged time, of a crack that is held at each size. Every depth has every aspect ratio."""

    depth_mm: Annotated[list[Depth], _ROWS]
    """Depth a, rising."""
    aspect_ratio: Annotated[list[Annotated[float, Field(ge=1e-3, le=100)]], _ROWS] | None = None
    """a/c of a surface crack, rising within each depth."""
    depth_mm_per_year: Annotated[list[_Rate], _ROWS]
    """How fast it deepens."""
    length_mm_per_year: Annotated[list[_Rate], _ROWS] | None = None
    """How fast the whole length 2c of a surface crack grows."""

    @model_validator(mode="after")
    def _is_a_grid(self) -> Self:
        require_equal_lengths(self, "depth_mm", "aspect_ratio", "depth_mm_per_year", "length_mm_per_year")
        return self
