"""A piece of log and a state in; the findings and a new state out. A whole log is the case with no earlier state.

The state is taken before the wall settles and the residue is counted, which is done on a copy. No threshold depends on
the log, but for the few choices in a `Plan`, so a log gives the same answer however it is cut.
"""

from collections.abc import Callable, Iterable, Iterator
from copy import deepcopy
from dataclasses import dataclass, field, replace
from typing import NamedTuple, TypeVar

from striation.mechanics.monitoring.bridging import Bridge
from striation.mechanics.monitoring.channels import Channels
from striation.mechanics.monitoring.coarse_steps import Judge, Judged
from striation.mechanics.monitoring.growth import Growth
from striation.mechanics.monitoring.held_cracks import HeldGrowth
from striation.mechanics.monitoring.outer_wall import OuterWall
from striation.mechanics.monitoring.outlines import Outline
from striation.mechanics.monitoring.sampling import Survey, Surveyor
from striation.mechanics.monitoring.sensor_lag import SensorLag
from striation.mechanics.monitoring.site import Site
from striation.mechanics.monitoring.track import Track, TrackSoFar
from striation.mechanics.thermal.conduction import biot_number, fourier_rate, mode_count

Memory = TypeVar("Memory")

BLURRING = 1.5
"""A sensor on the outer wall is read a second time at this many times its resolution, to see what that hides."""
_SURVEY_SHARE = 0.1


@dataclass(frozen=True)
class Plan:
    """What the log itself decides.

    Each choice rests on a share of the whole log, which one more piece moves the less, the longer the log is. So a
    replay is rare once it would be costly.
    """

    resolved_time: float
    """By the wall's model, in seconds."""
    resolution: float | None
    """Of a sensor on the outer wall."""
    compares_from_start: bool
    """Otherwise the two readings are one, up to the first coarse step."""


@dataclass
class Readings:
    judge: Judge = field(default_factory=Judge)
    channels: dict[str, Outline] = field(default_factory=dict)
    logged: TrackSoFar | None = None
    compared: TrackSoFar | None = None
    """With the coarse changes as steps; or, from the outer wall, blurred."""


@dataclass
class State:
    surveyor: Surveyor
    plan: Plan | None = None
    readings: Readings = field(default_factory=Readings)
    last: Channels | None = None
    """The last sample that it holds. The log goes on from there, which is before its end if a gap is open."""


class Extremes(NamedTuple):
    coldest: float
    hottest: float
    """Of the log and of the wetted face."""
    highest_pressure: float = 0.0


@dataclass(frozen=True)
class Monitored:
    """The readings are closed. The state is not."""

    state: State
    span: Survey
    readings: Readings
    growth: Growth | None
    compared_growth: Growth | None
    resolved_time: float
    """What the wall's model does resolve."""
    resolution: float | None
    delay: float
    """Of a sensor on the outer wall: the last of the log, in seconds, of which it has not yet shown the bore."""
    held_growth: HeldGrowth | None = None

    @property
    def logged(self) -> TrackSoFar:
        assert self.readings.logged is not None
        return self.readings.logged

    @property
    def stepped(self) -> TrackSoFar | None:
        return self.readings.compared if self.span.coarse_changes else None

    @property
    def extremes(self) -> Extremes:
        usage, pressures = self.logged.usages[0], self.readings.channels.get("pressure")
        highest = float(pressures.points()[1].max()) if pressures else 0.0
        # The model's last digits must not carry the wall past a limit that the log just meets.
        metal = round(usage.coldest_metal, 2), round(usage.hottest_metal, 2)
        return Extremes(min(self.span.coldest, metal[0]), max(self.span.hottest, metal[1]), highest)


class PlanOutgrownError(Exception):
    """The log now needs another plan than its state was made by, and so must be read again from its start."""


def _modes_for(site: Site, plan: Plan) -> int:
    biot = biot_number(site.section, site.solid, site.heat_transfer)
    return mode_count(biot, plan.resolved_time * fourier_rate(site.section, site.solid))


def _plan(site: Site, span: Survey, earlier: Plan | None) -> Plan:
    if site.outer_noise is None:
        plan = Plan(span.quick_swing / 4, None, bool(site.sensor_lag and span.coarse_changes))
    else:
        # Rounded, so that a clock's jitter does not change it with every log.
        resolution = max(site.finest_resolution, float(f"{span.usual_step:.3g}"))
        plan = Plan(_outer_wall(site, resolution).step, resolution, True)
    if earlier is None:
        return plan
    is_same = (_modes_for(site, plan), plan.resolution) == (_modes_for(site, earlier), earlier.resolution)
    if not is_same or plan.compares_from_start > earlier.compares_from_start:
        raise PlanOutgrownError
    return earlier


def _outer_wall(site: Site, resolution: float) -> OuterWall:
    return OuterWall(site.section, site.solid, site.heat_transfer, resolution, site.sensor_lag)


def _through(memory: Memory, blocks: Iterable[tuple[Channels, bool]], feed: Callable[[Channels], None]) -> Memory:
    """Feeds all the blocks, and returns a copy of the memory as the final ones left it."""
    kept = None
    for block, is_final in blocks:
        kept = deepcopy(memory) if kept is None and not is_final else kept
        feed(block)
    return deepcopy(memory) if kept is None else kept


class _Reader:
    """Feeds the two readings of a log."""

    def __init__(self, site: Site, span: Survey, plan: Plan, readings: Readings) -> None:
        self._site, self._span, self._plan, self._readings = site, span, plan, readings
        sensor: SensorLag | OuterWall = SensorLag(site.sensor_lag)
        self.delay, self._compared = 0.0, None
        if plan.resolution:
            sensor = _outer_wall(site, plan.resolution)
            self.delay, blurred = sensor.delay, _outer_wall(site, BLURRING * plan.resolution)
            self._compared = Track(replace(site, crack=None), span, plan.resolved_time, blurred, is_shown=False)
        self.logged = Track(site, span, plan.resolved_time, sensor, is_shown=True)
        if readings.logged is None:
            readings.logged = self.logged.begin()
            readings.compared = self.compared.begin() if plan.compares_from_start else None

    @property
    def compared(self) -> Track:
        if self._compared is None:
            self._compared = Track(self._site, self._span, self._plan.resolved_time, SensorLag(0.0), is_shown=False)
        return self._compared

    def feed(self, block: Channels | None) -> None:
        """None stands for the log's end."""
        readings = self._readings
        if block is not None:
            for name, values in block.measured().items():
                readings.channels.setdefault(name, Outline(self._span.start)).add(block.times, values)
        is_first = not readings.judge.done
        if judged := readings.judge.feed(block, self._site.coarse):
            self._read(judged, slice(0 if is_first else 1, None))

    def _read(self, judged: Judged, new: slice) -> None:
        readings = self._readings
        assert readings.logged is not None
        if judged.stepped and readings.compared is None and not self._site.sensor_lag:
            readings.compared = deepcopy(readings.logged).for_comparison()
        self.logged.feed(readings.logged, judged.block[new])
        if readings.compared:
            self.compared.feed(readings.compared, (judged.stepped or judged.block)[new])


def follow(
    site: Site,
    earlier: State | None,
    read: Callable[[], Iterator[Channels]],
    progress: Callable[[float], None] = lambda samples: None,
) -> Monitored:
    """`read` gives the samples after the state's last, as often as it is called. Raises `PlanOutgrownError`.

    It uses up the earlier state. `progress` is told of each part of the work, as so many samples' worth.
    """
    state, bridge = earlier or State(Surveyor(site.outer_noise)), Bridge(read)
    last = state.last

    def blocks(share: float) -> Iterator[tuple[Channels, bool]]:
        nonlocal last
        for block, is_final in bridge.blocks(state.last):
            yield block, is_final
            last = block[-1:].each(deepcopy) if is_final else last
            progress(share * len(block))

    surveyor = _through(state.surveyor, blocks(_SURVEY_SHARE), lambda block: state.surveyor.feed(block, site.coarse))
    span = state.surveyor.finish(site.coarse)
    plan, closing = _plan(site, span, state.plan), state.readings
    reader = _Reader(site, span, plan, closing)
    readings = _through(closing, blocks(1 - _SURVEY_SHARE), reader.feed)
    reader.feed(None)
    assert closing.logged is not None
    growth = reader.logged.finish(closing.logged)
    compared_growth = reader.compared.finish(closing.compared) if closing.compared else None
    kept = State(surveyor, plan, readings, last)
    resolved_time, held = reader.logged.model.resolved_time, reader.logged.held_growth(closing.logged)
    return Monitored(kept, span, closing, growth, compared_growth, resolved_time, plan.resolution, reader.delay, held)
