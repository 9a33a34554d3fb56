"""From a definition to the `crack-growth` requests that grow its cracks through its dated loads."""

import datetime as dt
from typing import Any

from striation.components.growth_tables import years_between
from striation_schemas.components import ComponentDefinition, StartingCrack
from striation_schemas.loads import Load

GROWTH = "crack-growth"


def changes_by(definition: ComponentDefinition, day: float) -> int:
    """How many of its changes of load have been made on this day."""
    return sum(change.date.toordinal() <= day for change in definition.load_changes or ())


def loads_on(definition: ComponentDefinition, day: float) -> list[Load]:
    assert definition.crack_growth is not None
    periods = [definition.crack_growth.loads, *(change.loads or [] for change in definition.load_changes or ())]
    return periods[changes_by(definition, day)]


def dumped(loads: list[Load]) -> list[dict[str, Any]]:
    return [load.model_dump(mode="json", exclude_none=True) for load in loads]


def growth_request(
    tag: str, definition: ComponentDefinition, start: StartingCrack, ratio: float = 1.0
) -> dict[str, Any]:
    """The request that grows this crack. At `ratio` times the rate, each period lasts so many times its years."""
    assert definition.crack_growth is not None
    request = definition.crack_growth.model_dump(mode="json", exclude_none=True)
    request["crack"] |= {"depth_mm": start.depth_mm} | ({"length_mm": start.length_mm} if start.length_mm else {})
    if made := changes_by(definition, start.date.toordinal()):
        request["loads"] = dumped(loads_on(definition, start.date.toordinal()))
    if later := (definition.load_changes or [])[made:]:
        request["load_changes"] = [
            {"at_years": ratio * years_between(start.date, change.date), "loads": dumped(change.loads or [])}
            for change in later
        ]
    origin = f"inspection {start.inspection} of" if start.inspection else "the start of service on"
    return {"label": f"From {origin} {start.date}"} | request | {"component": tag}


def prediction_request(
    tag: str, definition: ComponentDefinition, start: StartingCrack, date: dt.date, depth_mm: float
) -> dict[str, Any]:
    """That which is set against a measurement. Under one set of loads, its table alone gives the ratio."""
    request = growth_request(tag, definition, start)
    if "load_changes" in request:
        request["measured"] = {"at_years": years_between(start.date, date), "depth_mm": depth_mm}
    return request


def in_definition(pointer: str, made: int) -> str:
    """Where a pointer into a request leads in the definition, if `made` changes of load came before its start."""
    steps = pointer.split("/")
    if steps[1:2] == ["loads"] and made:
        return f"/load_changes/{made - 1}{pointer}"
    if steps[1:2] == ["load_changes"]:
        return "/".join([*steps[:2], *(str(int(step) + made) for step in steps[2:3]), *steps[3:]])
    return f"/crack_growth{pointer}"
