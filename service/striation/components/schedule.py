"""When a component is next inspected."""

import datetime as dt

from striation.components.endings import Ending, date_of
from striation.components.growth_tables import DAYS_A_YEAR
from striation.components.outcomes import NextInspection
from striation_schemas.components import InspectionBasis, Planning, ProbabilityPlan

DEFAULT_INTERVAL_YEARS = 10


def next_inspection(
    rules: Planning, since: dt.date, governing: Ending, by_probability: ProbabilityPlan | None, today: dt.date
) -> NextInspection | None:
    """None where it is due on whichever day it is asked for. `since` is the last inspection that can be believed."""
    if governing.life == "unknown":
        return None
    first = since.toordinal()
    days: dict[InspectionBasis, float] = {}
    if governing.years is not None:
        days["life_fraction"] = first + rules.life_fraction * max(governing.day - first, 0.0)
    if rules.max_interval_years:
        days["max_interval_years"] = first + rules.max_interval_years * DAYS_A_YEAR
    elif not days:
        days["default_interval"] = first + DEFAULT_INTERVAL_YEARS * DAYS_A_YEAR
    has_no_date = by_probability is not None and by_probability.inspection_dates is None
    if by_probability and not has_no_date:
        # Where no inspection is needed, that is shown only up to the end of service.
        date = next(iter(by_probability.inspection_dates or ()), rules.end_of_service_date)
        assert date is not None
        days["target_probability"] = date.toordinal()
    basis = min(days, key=days.__getitem__)
    # What is overdue by another rule stays so.
    if has_no_date and days[basis] >= today.toordinal():
        return None
    return NextInspection(date=date_of(days[basis]) or dt.date.max, basis=basis)
