"""The model's crack under the logs: the `crack-growth` request that grows it through them, and on at their rate."""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import Any

import numpy as np

from striation.analyses.crack_growth.stages import IDLE_PER_YEAR
from striation.analyses.fatigue_usage.silences import DAY_S
from striation.analyses.inputs.load_types import effect_of, sustained_of
from striation.components.growth_requests import dumped, growth_request, loads_on
from striation.components.growth_tables import DAYS_A_YEAR
from striation.components.log_chains import Reading
from striation.components.spending import day_of
from striation_schemas.base import AnalysisWarning
from striation_schemas.components import ComponentDefinition, StartingCrack
from striation_schemas.growth_rates import GrowthRates
from striation_schemas.loads import Load

_RATES = ("depth_mm_per_year", "length_mm_per_year")


def _acts_beside(load: Load) -> bool:
    return bool(sustained_of(load) or getattr(load, "not_in_logs", None))


def _greatest(tables: Sequence[GrowthRates], share: float) -> dict[str, Any]:
    """All are of one crack and one limit, and so have the same sizes."""
    rates = {name: [getattr(table, name) for table in tables] for name in _RATES if getattr(tables[0], name)}
    greatest = {name: (share * np.max(columns, axis=0)).tolist() for name, columns in rates.items()}
    return tables[0].model_dump(mode="json", exclude_none=True) | greatest


def _period(loads: list[Load], tables: Sequence[GrowthRates], logged_share: float) -> dict[str, Any]:
    given = dumped(loads)
    for load, document in zip(loads, given, strict=True):
        if not _acts_beside(load):
            # A load that the logs stand for must still count in the failure criterion.
            document["cycles_per_year"] = max((1 - logged_share) * document["cycles_per_year"], IDLE_PER_YEAR)
    return {"loads": given} | ({"logged_growth": _greatest(tables, logged_share)} if logged_share > 0 else {})


def _rates_of(readings: Sequence[Reading]) -> list[GrowthRates]:
    return [each.result.growth_rates for each in readings if each.result.growth_rates]


def logged_request(
    tag: str, definition: ComponentDefinition, start: StartingCrack, own: Reading | None, others: Sequence[Reading]
) -> dict[str, Any]:
    """`own` is of the logs since the start. After them the crack goes on at their rate, or at that of `others`.

    Within a period the logged and the silent days are mixed evenly, since their order hardly matters.
    """
    first_day = last_day = first_logged = float(start.date.toordinal())
    silences = np.empty((2, 0))
    if own:
        assert own.result.coverage is not None
        first_logged, last_day, table = day_of(own.result.start), day_of(own.result.end), own.result.coverage.silences
        silences = first_logged + np.array([table.start_s, table.end_s]) / DAY_S
    changes = (float(change.date.toordinal()) for change in definition.load_changes or ())
    days = sorted({day for day in (first_day, first_logged, last_day, *changes) if day >= first_day})
    periods = []
    for begin, end in pairwise([*days, np.inf]):
        if own is None or begin >= last_day:
            tables, share = _rates_of([own, *others] if own else others), 1.0
        else:
            silent = float(np.diff(np.clip(silences, begin, end), axis=0).sum()) / (end - begin)
            tables, share = _rates_of([own]), min(max(1 - silent, 0.0), float(begin >= first_logged))
        periods.append(
            {"at_years": (begin - first_day) / DAYS_A_YEAR} | _period(loads_on(definition, begin), tables, share)
        )
    request = growth_request(tag, definition, start) | periods[0] | {"load_changes": periods[1:] or None}
    del request["at_years"]
    return request | {"label": f"Under the logs, from {start.date}"}


def doubts(definition: ComponentDefinition, start: StartingCrack) -> Iterator[AnalysisWarning]:
    """What the model has, and the crack under the logs does not feel."""
    model, monitoring = definition.crack_growth, definition.monitoring
    assert model is not None
    assert monitoring is not None
    if model.wall != monitoring.wall:
        detail = (
            "The crack's wall is not the monitored one. The crack is grown in its own wall, under the logs' "
            "temperatures and film, and under their pressure and moment only if it is a pipe."
        )
        yield AnalysisWarning(code="walls_differ", detail=detail, pointer="/definition/monitoring/wall")
    has_pressure = monitoring.pressure is not None and monitoring.pressure.type == "logged"
    for load in loads_on(definition, start.date.toordinal()):
        effect = effect_of(load)
        is_shown = any(
            (end.pressure_mpa and has_pressure) or (end.bending_moment_kn_m and monitoring.piping_moment)
            for end in effect.primary
        )
        if not (_acts_beside(load) or effect.fluid or is_shown):
            detail = (
                f"The logs cannot show the model's {load.type} load, yet logged_crack lets them stand for it. If it "
                "acts beside the logged cycles, give it not_in_logs, and the life becomes shorter."
            )
            yield AnalysisWarning(code="load_not_in_logs", detail=detail, pointer="/definition/crack_growth/loads")
            return
