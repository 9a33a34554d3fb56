"""The plant's next inspections as an iCalendar file (RFC 5545)."""

import datetime as dt
import uuid
from collections.abc import Sequence

from icalendar import Calendar, Event, vText

from striation import __version__
from striation.store.tables import now
from striation_schemas.components import ComponentSummary

_NAMESPACE = uuid.uuid5(uuid.NAMESPACE_URL, "urn:striation:inspection")


class _Text(vText):
    def to_ical(self) -> bytes:
        """The library would take the backslash and the N of a tag such as U1\\NOZZLE for a line break."""
        return rb"\\".join(vText(part).to_ical() for part in self.split("\\"))


def _event(component: ComponentSummary, stamp: dt.datetime) -> Event:
    event, date = Event(), component.next_inspection_date or component.as_of
    what = "Overdue: inspect" if component.inspection_overdue else "Inspect"
    # One event for each tag, which a subscribed calendar moves when its date does.
    event.add("uid", str(uuid.uuid5(_NAMESPACE, component.tag)))
    event.add("dtstamp", stamp)
    event.add("dtstart", date)
    event.add("sequence", component.revision)
    event.add("transp", "TRANSPARENT")
    event["summary"] = _Text(f"{what if component.next_inspection_date else 'Being assessed:'} {component.tag}")
    event["description"] = _Text("\n".join(filter(None, (component.description, component.conclusion))))
    return event


def calendar_of(components: Sequence[ComponentSummary]) -> bytes:
    """An event of a whole day for each."""
    calendar, stamp = Calendar(), now().replace(microsecond=0)
    calendar.add("prodid", f"-//Striation//Striation {__version__}//EN")
    calendar.add("version", "2.0")
    calendar.add("x-wr-calname", "Inspections")
    for component in components:
        calendar.add_component(_event(component, stamp))
    content: bytes = calendar.to_ical()
    return content
