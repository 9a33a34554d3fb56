"""The `rainflow` kind: the cycles in a signal."""

from typing import Annotated, Literal

from pydantic import ConfigDict, Field

from striation_schemas.base import Output, Request, Table

MAX_VALUES = 1_000_000


class RainflowRequest(Request):
    """Count the cycles in a signal to ASTM E1049: exact, unbinned, end points included, plateaus counted once."""

    model_config = ConfigDict(
        json_schema_extra={"examples": [{"label": "ASTM E1049, Fig. 6", "values": [-2, 1, -3, 5, -1, 3, -4, 4, -2]}]}
    )

    values: Annotated[
        list[Annotated[float, Field(ge=-1e15, le=1e15)] | None], Field(min_length=1, max_length=MAX_VALUES)
    ]
    """The signal in order of time, in any unit; the results have that unit. Null is a gap, and is skipped."""
    residue: Literal["half_cycles", "repeating_block"] = "half_cycles"
    """What becomes of the ranges that never close: half cycles, or whole ones if the signal repeats without end."""


class RainflowCycles(Table):
    """Every cycle, in the order in which it is counted. Never thinned."""

    range: list[float]
    """Maximum less minimum."""
    mean: list[float]
    """Halfway between maximum and minimum."""
    count: list[float]
    """1 for a whole cycle, 0.5 for a half."""
    start_index: list[int]
    """Where its first turning point is in `values`, from 0. A plateau turns at its last sample."""
    end_index: list[int]
    """Where its second turning point is. In a repeating block this may lie in the next repeat, and so be lower."""


class RainflowRanges(Table):
    """The distinct ranges, ascending. Never thinned."""

    range: list[float]
    """Maximum less minimum."""
    count: list[float]
    """The cycles that have this range."""


class RainflowResult(Output):
    """The cycles in a signal."""

    total_cycles: float
    """The sum of all counts."""
    max_range: float
    """The largest range; 0 for a signal that never moves."""
    ranges: RainflowRanges
    """The distinct ranges with their counts."""
    cycles: RainflowCycles
    """Every cycle with its indices."""
