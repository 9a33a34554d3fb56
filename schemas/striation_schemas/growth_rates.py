"""How fast a plant's logs grow a crack of any size. `fatigue-usage` finds it, and `crack-growth` takes it."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from striation_schemas.base import MAX_TABLE_ROWS, Input, refuse, require_equal_lengths, require_rising
from striation_schemas.walls import Depth

FASTEST_MM_PER_YEAR = 1e30
_Rate = Annotated[float, Field(ge=0, le=FASTEST_MM_PER_YEAR)]
_ROWS = Field(min_length=2, max_length=MAX_TABLE_ROWS)


def _require_grid(depths: list[float], aspects: list[float]) -> None:
    width = next((row for row, depth in enumerate(depths) if depth != depths[0]), None)
    if width is None:
        raise refuse("depth_mm", "Give at least two depths")
    if width < 2:
        raise refuse("depth_mm/1", f"Give {depths[0]:g} again: each depth needs at least two aspect ratios")
    for row in range(1, len(depths)):
        before, column = depths[row - 1], row % width
        if column and depths[row] != before:
            raise refuse(f"depth_mm/{row}", f"Give {before:g} again: each depth has {width} rows, as the first has")
        if not column and depths[row] <= before:
            raise refuse(f"depth_mm/{row}", f"Give a value above the one before it, {before:g}")
        if row < width and aspects[row] <= aspects[row - 1]:
            raise refuse(f"aspect_ratio/{row}", f"Give a value above the one before it, {aspects[row - 1]:g}")
        if aspects[row] != aspects[column]:
            raise refuse(f"aspect_ratio/{row}", f"Give {aspects[column]:g}: each depth has the first one's ratios")
    if len(depths) % width:
        raise refuse("depth_mm", f"Give the last depth {width} rows, as the first has")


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
        if (self.aspect_ratio is None) != (self.length_mm_per_year is None):
            missing = "aspect_ratio" if self.aspect_ratio is None else "length_mm_per_year"
            raise refuse(missing, "Give aspect_ratio and length_mm_per_year together for a surface crack, or neither")
        if self.aspect_ratio is None:
            require_rising(self, "depth_mm")
        else:
            _require_grid(self.depth_mm, self.aspect_ratio)
        return self
