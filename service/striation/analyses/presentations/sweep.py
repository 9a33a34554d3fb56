"""A sweep as lines or a heat map, one plot for each output that is a number."""

import json
import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from striation.analyses.core.pointers import split
from striation.analyses.core.presentation import (
    Axis,
    Column,
    HeatMap,
    KeyFigure,
    Plot,
    Presentation,
    Series,
    counted,
    number,
)
from striation.analyses.core.quantities import heading, path_words_and_unit
from striation.mechanics.compiled import Floats
from striation_schemas.sweep import Sweep, SweepResult

_MOST_LINES = 8
_MOST_MARKERS = 30


def _is_number(value: Any) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool)


@dataclass(frozen=True)
class _Quantity:
    """What a pointer names."""

    steps: Sequence[str]

    @classmethod
    def all_of(cls, pointers: Sequence[str]) -> list["_Quantity"]:
        """Each by as little of the end of its pointer as tells it from the others and keeps its unit."""
        paths = [split(pointer) for pointer in pointers]
        quantities = []
        for path in paths:
            start = max(index for index, step in enumerate(path) if not step.removeprefix("-").isdecimal())
            while start and (
                path[start].isdecimal()
                or path[start] in ("name", "type")
                or path_words_and_unit(path[start:])[1] != path_words_and_unit(path)[1]
                or any(other != path and other[start - len(path) :] == path[start:] for other in paths)
            ):
                start -= 1
            quantities.append(cls(path[start:]))
        return quantities

    @property
    def words(self) -> str:
        return path_words_and_unit(self.steps)[0]

    @property
    def heading(self) -> str:
        return heading(*self.steps)

    def amount(self, value: Any, digits: int = 3) -> str:
        if _is_number(value):
            return f"{number(value, digits)} {path_words_and_unit(self.steps)[1]}".rstrip()
        if isinstance(value, dict):
            text = ", ".join(_Quantity([name]).amount(inner, digits) for name, inner in value.items())
        else:
            text = value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)
        return text if len(text) <= 60 else text[:59] + "…"

    def setting(self, value: Any) -> str:
        return f"{self.words} = {self.amount(value, 6)}"


@dataclass(frozen=True)
class _Dimension:
    """One axis of the grid."""

    index: int
    quantity: _Quantity
    values: Sequence[Any]

    @property
    def is_numeric(self) -> bool:
        return all(map(_is_number, self.values))

    def layout(self) -> tuple[Axis, list[float], list[int]]:
        """The axis, the rising places on it, and which value stands at each place."""
        if not self.is_numeric:
            names = [self.quantity.amount(value, 6) for value in self.values]
            return Axis(self.quantity.words, categories=names), list(range(len(names))), list(range(len(names)))
        places, order = np.unique(np.array(self.values, dtype=float), return_index=True)
        # Logarithmic where that spaces the values more evenly.
        logarithmic = len(places) > 2 and places[0] > 0 and _widest_gap(np.log(places)) < 0.7 * _widest_gap(places)
        return Axis(self.quantity.heading, bool(logarithmic)), places.tolist(), order.tolist()


def _widest_gap(places: Floats) -> float:
    span = float(np.ptp(places))
    return float(np.diff(places).max()) / span if span else math.inf


def present(request: Sweep, result: SweepResult) -> Presentation:
    varied = _Quantity.all_of([axis.pointer for axis in request.vary])
    dimensions = [_Dimension(index, varied[index], axis.values) for index, axis in enumerate(request.vary)]
    ranges, plots = [], {}
    key_figures = [KeyFigure("Cases", f"{result.case_count:,}")]
    for index, output in enumerate(_Quantity.all_of(request.outputs)):
        cells = [case.outputs[index] for case in result.cases]
        numbers = np.array([cell if _is_number(cell) else None for cell in cells], dtype=float)
        if not np.isfinite(numbers).any():
            continue
        low, high = float(np.nanmin(numbers)), float(np.nanmax(numbers))
        span = f"{number(low)} to " if low < high else ""
        key_figures.append(KeyFigure(output.words, span + output.amount(high)))
        ranges.append(_range_in_words(output, numbers, dimensions, result))
        name = re.sub("[^a-z0-9]+", "-", request.outputs[index].replace("/-", "/end-")).strip("-")
        axis = Axis(output.heading, logarithmic=low > 0 and high > 20 * low)
        grid = numbers.reshape([len(dimension.values) for dimension in dimensions])
        plots[name] = _plot(name, output.words, axis, grid, dimensions)

    computed = result.case_count - result.failed_count
    cases = f"{counted(result.case_count, 'case')} of {request.analysis.kind}"
    conclusion = f"{computed:,} of {cases} could be computed."
    if ranges:
        failures = f" {counted(result.failed_count, 'case')} could not be computed." if result.failed_count else ""
        conclusion = f"Over {cases}, {ranges[0]}.{failures}"
    return Presentation(conclusion, list(plots.values()), key_figures[:6], {"cases": _table(request, result)})


def _range_in_words(output: _Quantity, numbers: Floats, dimensions: Sequence[_Dimension], result: SweepResult) -> str:
    def extreme(case: int) -> str:
        values = result.cases[case].values
        settings = [dimension.quantity.setting(values[dimension.index]) for dimension in dimensions]
        return f"{output.amount(float(numbers[case]))} ({'; '.join(settings)})"

    lowest, highest = int(np.nanargmin(numbers)), int(np.nanargmax(numbers))
    sentence = f"the output “{output.words}” runs from {extreme(lowest)} to {extreme(highest)}"
    if lowest == highest:
        sentence = f"the output “{output.words}” is {output.amount(float(numbers[lowest]))}"
    if empty := int(np.isnan(numbers).sum()) - result.failed_count:
        sentence += f", and has no value in {counted(empty, 'case')}"
    return sentence


def _plot(name: str, words: str, axis: Axis, grid: Floats, dimensions: Sequence[_Dimension]) -> Plot | HeatMap:
    across, *others = sorted(
        dimensions,
        key=lambda each: (each.is_numeric and len(each.values) > 1, len(each.values), each.index),
        reverse=True,
    )
    grid = grid.transpose([each.index for each in (*others, across)])
    x_axis, x, order = across.layout()
    grid = np.where(np.isnan(grid), None, grid)[..., order]  # type: ignore[call-overload]
    gaps = "Cases with no value are left blank." if np.equal(grid, None).any() else ""  # type: ignore[call-overload]
    title = f"{words} against {across.quantity.words[:1].lower()}{across.quantity.words[1:]}"

    if math.prod(len(each.values) for each in others) <= _MOST_LINES:
        lines = [
            Series(
                "; ".join(each.quantity.setting(each.values[at]) for each, at in zip(others, place, strict=True)),
                x,
                grid[place].tolist(),
                "points" if x_axis.categories else "marked_line" if len(x) <= _MOST_MARKERS else "line",
            )
            for place in np.ndindex(grid.shape[:-1])
        ]
        return Plot(name, title, x_axis, axis, lines, caption=gaps)

    upward, *fixed = others
    y_axis, y, order = upward.layout()
    cells = grid.reshape(len(upward.values), -1, len(x))[order, 0].tolist()
    settings = "; ".join(each.quantity.setting(each.values[0]) for each in fixed)
    caption = f"At {settings} only; cases.csv has every case. " if fixed else ""
    return HeatMap(name, words, x_axis, y_axis, axis, x, y, cells, (caption + gaps).strip())


def _table(request: Sweep, result: SweepResult) -> list[Column]:
    def cell(value: Any) -> Any:
        return json.dumps(value, ensure_ascii=False) if isinstance(value, dict | list) else value

    cases = result.cases
    return [
        *(
            Column(heading(*split(axis.pointer)), [cell(case.values[index]) for case in cases])
            for index, axis in enumerate(request.vary)
        ),
        *(
            Column(heading(*split(pointer)), [case.outputs[index] for case in cases])
            for index, pointer in enumerate(request.outputs)
        ),
        Column("Warnings", [" ".join(dict.fromkeys(warning.code for warning in case.warnings)) for case in cases]),
        Column("Error", [case.error.detail if case.error else "" for case in cases]),
    ]
