"""The feed of what has changed, as CloudEvents 1.0."""

import datetime as dt
from typing import Literal

from pydantic import Field

from striation_schemas.base import Output
from striation_schemas.components import ChangeType, LifeStatus, Mechanism

EventType = Literal["striation.component.changed", "striation.component.assessed"]


class ComponentEvent(Output):
    """A component as it stood at an event."""

    revision: int
    """The component's revision."""
    change: ChangeType | None = None
    """What was stored, if the event is a change."""
    inspection: int | None = None
    """The `number` of the inspection, if the change recorded one."""
    created_by: str | None = None
    """The name of the key that made the change."""
    import_id: str | None = None
    """The same for all the changes of one import."""
    life_status: LifeStatus
    """As the component's. Read this before the dates."""
    governing: Mechanism | None = None
    """The forecast that ends first."""
    end_of_life_date: dt.date | None = None
    """When its life ends; null where that is not known, or is never."""
    assessed_until_date: dt.date | None = None
    """When it leaves the method's range, if it does so first. It is not an end of life."""
    next_inspection_date: dt.date | None = None
    """When it should next be inspected."""
    actions: list[str] = Field(default_factory=list)
    """The codes of its warnings of severity `action`."""


class CloudEvent(Output):
    """Something that happened to a component, in the JSON format of CloudEvents 1.0. It never changes."""

    specversion: str
    """The version of CloudEvents, `1.0`."""
    id: str
    """Unique, and the same whenever this event is read or posted."""
    source: str
    """Always `urn:striation`."""
    type: EventType
    """`striation.component.changed`: a change was stored. `striation.component.assessed`: it has a new life or date."""
    subject: str
    """The plant tag."""
    time: dt.datetime
    """When it happened. The order of events is that of the feed, and not always that of their times."""
    datacontenttype: str
    """Always `application/json`."""
    data: ComponentEvent
    """What the component's state was then."""


class ChangePage(Output):
    """The next events of the feed."""

    items: list[CloudEvent]
    """In the order in which they were committed; empty if nothing more has happened."""
    next_cursor: str
    """Give this as `after` for what follows. An empty page has one too, and it never expires."""
