"""The report of a rainflow count."""

import numpy as np

from striation.analyses.core.presentation import Axis, KeyFigure, Plot, Presentation, Series, counted, number
from striation.analyses.core.tables import columns
from striation_schemas.base import MAX_TABLE_ROWS
from striation_schemas.rainflow import RainflowRequest, RainflowResult

_RANGE = Axis("Range (unit of the signal)", minimum=0)


def present(request: RainflowRequest, result: RainflowResult) -> Presentation:
    values = np.array(request.values, dtype=float)
    known = np.flatnonzero(~np.isnan(values))
    signal = Series("", **columns(x=known, y=values[known]))
    plots = [Plot("signal", "The signal", Axis("Index"), Axis("Value (unit of the signal)"), [signal])]
    if not result.total_cycles:
        return Presentation("The signal never moves, so it holds no cycles.", plots)

    exceeded = np.cumsum(result.ranges.count[::-1])
    rows = np.unique(np.geomspace(1, len(exceeded), 10 * MAX_TABLE_ROWS).round().astype(int)) - 1
    spectrum = Series("", **columns(x=exceeded[rows], y=np.array(result.ranges.range[::-1])[rows]), style="marked_line")
    cycles = Axis("Cycles of this range or more", logarithmic=result.total_cycles > 30)
    plots.append(Plot("spectrum", "Range spectrum", cycles, _RANGE, [spectrum]))

    largest = np.argsort(result.cycles.range)[-MAX_TABLE_ROWS:]
    means, ranges = np.array(result.cycles.mean)[largest], np.array(result.cycles.range)[largest]
    whole = np.array(result.cycles.count)[largest] == 1
    points = [
        Series(label, means[which].tolist(), ranges[which].tolist(), "points")
        for label, which in (("Whole cycles", whole), ("Half cycles", ~whole))
        if which.any()
    ]
    caption = f"The {len(largest):,} largest cycles." if len(largest) < len(result.cycles.range) else ""
    mean = Axis("Mean (unit of the signal)")
    plots.append(Plot("range-and-mean", "Range against mean", mean, _RANGE, points, caption=caption))

    # Enough digits to keep the half in a total such as 1,234.5.
    total = counted(1, "cycle") if result.total_cycles == 1 else f"{number(result.total_cycles, 7)} cycles"
    scope = "Each repeat of the signal" if request.residue == "repeating_block" else "The signal"
    return Presentation(
        f"{scope} holds {total}; the largest range is {number(result.max_range, 4)}, in the signal's own unit.",
        plots,
        [
            KeyFigure("Cycles", number(result.total_cycles, 7)),
            KeyFigure("Largest range", number(result.max_range, 4)),
            KeyFigure("Distinct ranges", number(len(result.ranges.range))),
        ],
    )
