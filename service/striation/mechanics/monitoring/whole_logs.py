"""The calls of version 0.1.0, which took one whole log of temperatures, as thin calls to their successors."""

from collections.abc import Iterator
from itertools import chain, starmap

import numpy as np

from striation.mechanics.compiled import Chunks as Chunks
from striation.mechanics.compiled import Floats
from striation.mechanics.monitoring import usage
from striation.mechanics.monitoring.channels import Channels
from striation.mechanics.monitoring.coarse_steps import Coarse as Coarse
from striation.mechanics.monitoring.coarse_steps import Judge
from striation.mechanics.monitoring.cracked_wall import CrackedWall as CrackedWall
from striation.mechanics.monitoring.growth import Findings as Findings
from striation.mechanics.monitoring.growth import Grower
from striation.mechanics.monitoring.growth import Growth as Growth
from striation.mechanics.monitoring.location import Location as Location
from striation.mechanics.monitoring.location import Scored as Scored
from striation.mechanics.monitoring.outlines import Outline
from striation.mechanics.monitoring.sampling import Survey as Survey
from striation.mechanics.monitoring.sampling import Surveyor
from striation.mechanics.monitoring.trace import FIRST, SECOND, THIRD, TIME, Tracer
from striation.mechanics.monitoring.usage import WORST_KEPT as WORST_KEPT
from striation.mechanics.monitoring.walls import SMALL_CHANGE, TracedWall
from striation.mechanics.monitoring.walls import settling_time as settling_time
from striation.mechanics.thermal.conduction import Modes
from striation.mechanics.thermal.wall_model import WallModel


def joined(chunks: Chunks) -> Iterator[tuple[Floats, Floats]]:
    """Each chunk with the last sample of the one before it, so that every step is within a chunk."""
    last_time = last_fluid = np.empty(0)
    for times, fluid in chunks:
        yield np.concatenate([last_time, times]), np.concatenate([last_fluid, fluid])
        last_time, last_fluid = times[-1:], fluid[-1:]


def with_steps(chunks: Chunks, limits: Coarse) -> Iterator[tuple[Floats, Floats]]:
    """Joined chunks in which every coarse change happens at once."""
    judge = Judge()
    for block in chain(starmap(Channels, chunks), [None]):
        if judged := judge.feed(block, limits):
            stepped = judged.stepped or judged.block
            yield stepped.times, stepped.temperature


def survey(chunks: Chunks, limits: Coarse) -> Survey:
    surveyor = Surveyor()
    for chunk in chunks:
        surveyor.feed(Channels(*chunk), limits)
    return surveyor.finish(limits)


class Envelope(Outline):
    def __init__(self, start: float, end: float, spans: int) -> None:
        super().__init__(start, spans)


def until_settled(chunks: Chunks, span: Survey, modes: WallModel) -> Iterator[tuple[Floats, Floats]]:
    yield from chunks
    yield np.array([span.end, span.end + settling_time(modes)]), np.full(2, span.last_fluid)


def tracer_for(modes: Modes, span: Survey) -> Tracer:
    return Tracer(modes.rates, span.first_fluid, max(span.longest_step, settling_time(modes)), SMALL_CHANGE)


class Usage(usage.Usage):
    """Complete once `add_history` returns."""

    def __init__(self, location: Location, span: Survey) -> None:
        at_rest = usage.Points(*np.array([[span.start], [0.0], [0.0], [span.first_fluid]]))
        super().__init__(location, span.start, at_rest, span.end - span.start)
        self._location, self._span, self.fluid = location, span, Outline(span.start)
        self.sums.cover(span.end)

    def add_history(self, modes: WallModel, chunks: Chunks) -> None:
        """`chunks` are joined."""
        span, weights = self._span, modes.at_face()
        wall = TracedWall(modes, span.first_fluid)
        trails = wall.at_rest()
        for times, fluid in until_settled(chunks, span, modes):
            if not (is_settling := times[-1] > span.end):
                self.fluid.add(times, fluid)
            for points in wall.points(trails, weights, Channels(times, fluid), detail=1.0, shows_tails=False):
                metal = span.first_fluid + points[THIRD]
                self.add(self._location, usage.Points(points[TIME], points[FIRST], points[SECOND], metal), is_settling)
        self.close(self._location, span.hottest)
        self.times, so_far = self.sums.so_far()
        self.by_time = np.diff(so_far, prepend=0)


def grow(wall: CrackedWall, initial: Floats, final_depth: float, span: Survey, chunks: Chunks) -> Growth:
    """`chunks` are joined."""
    grower = Grower(wall, TracedWall(wall.modes, span.first_fluid), initial, final_depth)
    crack = grower.begin(span.start, Channels(np.array([span.start]), np.array([span.first_fluid])))
    for chunk in until_settled(chunks, span, wall.modes):
        grower.feed(crack, Channels(*chunk))
    return grower.finish(crack, span.end)
