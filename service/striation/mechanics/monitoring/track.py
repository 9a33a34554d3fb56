"""One reading of a log, from the sensor through the film and the wall to the usage, the creep and the crack."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace

import numpy as np

from striation.mechanics.compiled import Floats
from striation.mechanics.monitoring import differences
from striation.mechanics.monitoring.channels import Channels, between, in_turn
from striation.mechanics.monitoring.corners import held
from striation.mechanics.monitoring.creep import CreepSoFar
from striation.mechanics.monitoring.equivalent_fluid import EquivalentFluid
from striation.mechanics.monitoring.film import FilmFindings
from striation.mechanics.monitoring.growth import CrackSoFar, Grower, Growth
from striation.mechanics.monitoring.held_cracks import HeldGrowth, HeldSoFar, held_cracks
from striation.mechanics.monitoring.outer_wall import OuterWall, WallMemory
from striation.mechanics.monitoring.outlines import Outline, Sums
from striation.mechanics.monitoring.sampling import Survey
from striation.mechanics.monitoring.sensor_lag import LagMemory, SensorLag
from striation.mechanics.monitoring.site import Site
from striation.mechanics.monitoring.trace import FIRST, FOURTH, PLACE, SECOND, THIRD, TIME
from striation.mechanics.monitoring.usage import Points, Usage
from striation.mechanics.monitoring.walls import TracedWall, settling_time, solid_for_any_log
from striation.mechanics.thermal.conduction import Modes
from striation.mechanics.thermal.mesh import axial_and_hoop, wall_model

# How far the stress may move between points, in the tracer's small movements. Only the thermal stress has its peaks
# found, so pressure and moment need the most; then Sn and Fen; and least an Sn that only decides on a warning.
_DETAIL_WITH_LOADS, _DETAIL_WITH_FACTORS, _LEAST_DETAIL = 0.5, 1.0, 8.0
# A close-up reaches this many of the wall's time constants either way.
_REACH = 4.0


@dataclass
class TrackSoFar:
    """All that a track remembers."""

    trails: Floats
    """The wall's lags, or its enthalpies."""
    equivalent: Floats | None
    """The memory of the equivalent fluid."""
    sensor: LagMemory | WallMemory
    film: FilmFindings = field(default_factory=FilmFindings)
    last: Channels | None = None
    """The last sample of the fluid. This and what follows begin with the first."""
    usages: list[Usage] = field(default_factory=list)
    """Of the thermal stress alone, or of each difference."""
    surface: Outline | None = None
    creep: CreepSoFar | None = None
    creep_by_time: Sums | None = None
    creeping: Floats = field(default_factory=lambda: np.empty(0))
    """The time, the mean temperature and the pressure of the last point."""
    crack: CrackSoFar | None = None
    held: HeldSoFar | None = None
    """The cracks of fixed sizes that give the growth rates."""

    def for_comparison(self) -> "TrackSoFar":
        """Without what only the log's own reading keeps. Of a copy, since it shares the rest."""
        for usage in self.usages:
            usage.stress = usage.close_ups = None
        return replace(self, surface=None, creep=None, creep_by_time=None, held=None)


class Track:
    def __init__(
        self, site: Site, span: Survey, resolved_time: float, sensor: SensorLag | OuterWall, is_shown: bool
    ) -> None:
        """One that is not shown is a comparison, and has no creep, no growth rates and no outlines."""
        self._site, self._span, self._sensor, self._is_shown = site, span, sensor, is_shown
        self._reference = reference = span.first_fluid
        made_of = solid_for_any_log(site.solid, reference), site.heat_transfer, resolved_time
        self._differences: Floats | None = None
        if site.loads:
            model, hoop = axial_and_hoop(site.section, *made_of)
            self._weights = np.array([*model.at_face(), model.mean_temperature(), *hoop.at_face()[:2]])
            concentration = site.location.concentration
            self._differences = differences.difference_weights(site.loads, site.section, concentration, reference)
        else:
            model = wall_model(site.section, *made_of)
            self._weights = model.at_face()
        self.model, self._wall = model, TracedWall(model, reference, site.heat_transfer)
        needs_equivalent = site.film and isinstance(model, Modes)
        self._fluid = EquivalentFluid(model, site.heat_transfer) if needs_equivalent else None  # type: ignore[arg-type]
        self._grower = self._held = None
        if crack := site.crack:
            across = TracedWall(wall_model(crack.section, *made_of), reference, site.heat_transfer)
            cracked = crack.in_wall(across.model, reference)
            self._grower = Grower(cracked, across, crack.initial, crack.final_depth)
            if crack.finds_rates and is_shown:
                self._held = held_cracks(cracked, across, crack.initial[0], crack.final_depth)
        has_factors = site.location.environment or site.location.plasticity
        self._detail = _DETAIL_WITH_LOADS if site.loads else _DETAIL_WITH_FACTORS if has_factors else _LEAST_DETAIL

    def begin(self) -> TrackSoFar:
        equivalent = self._fluid.at_rest(self._reference) if self._fluid else None
        return TrackSoFar(self._wall.at_rest(), equivalent, self._sensor.start())

    def feed(self, so_far: TrackSoFar, samples: Channels) -> None:
        """New samples of the log."""
        for fluid in self._sensor.undo(so_far.sensor, samples):  # type: ignore[arg-type]
            self._take(so_far, fluid)

    def finish(self, so_far: TrackSoFar) -> Growth | None:
        """Settles the wall and counts the residue. Nothing can be fed afterwards."""
        site, span = self._site, self._span
        for fluid in self._sensor.finish(so_far.sensor):  # type: ignore[arg-type]
            self._take(so_far, fluid)
        assert so_far.last is not None
        if site.outer_noise is None:
            # The fluid stays as it is, so a shock at the very end still reaches its peak.
            slowing = max(site.heat_transfer / site.film.minimum, 1) if site.film else 1
            self._take(so_far, held(so_far.last, slowing * settling_time(self.model)), is_settling=True)
        for usage in so_far.usages:
            usage.close(site.location, max(span.hottest, usage.hottest_metal))
        return self._grower.finish(so_far.crack, span.end) if self._grower and so_far.crack else None

    def held_growth(self, so_far: TrackSoFar) -> HeldGrowth | None:
        """After `finish`."""
        return self._held.finish(so_far.held) if self._held and so_far.held else None

    def _start(self, so_far: TrackSoFar, first: Channels) -> Channels:
        """The sample at which the wall is at rest."""
        site, start, reference = self._site, self._span.start, np.full(1, self._reference)
        first = replace(first, temperature=reference, equivalent=None if first.equivalent is None else reference)
        points, pressure = np.zeros((PLACE + 1, 1)), np.zeros(1) if first.pressure is None else first.pressure
        points[TIME] = first.times
        for index, (stress, linearised) in enumerate(self._stresses(points, pressure)):
            is_shown = self._is_shown and index < len(differences.NAMES)
            reach = _REACH * self.model.time_constant if is_shown else None
            so_far.usages.append(Usage(site.location, start, Points(first.times, stress, linearised, reference), reach))
        if self._is_shown and (site.film or site.sensor_lag or site.outer_noise):
            so_far.surface = Outline(start)
            so_far.surface.add(first.times, reference)
        if self._is_shown and site.creep:
            so_far.creep, so_far.creep_by_time = CreepSoFar(), Sums(start, 1)
            so_far.creeping = np.array([first.times, reference, pressure])
        so_far.crack = self._grower.begin(start, first) if self._grower else None
        so_far.held = self._held.begin(first) if self._held else None
        return first

    def _take(self, so_far: TrackSoFar, fluid: Channels, is_settling: bool = False) -> None:
        joined = in_turn([so_far.last or self._start(so_far, fluid[:1]), fluid])
        so_far.last = joined[-1:].each(np.copy)
        for sums in (so_far.creep_by_time, *(usage.sums for usage in so_far.usages)):
            if sums:
                sums.cover(self._span.end)
        for block in self._through_film(so_far, joined):
            for points in self._wall.points(so_far.trails, self._weights, block, self._detail, bool(self._site.loads)):
                self._add(so_far, block, points, is_settling)
            if self._grower and so_far.crack:
                self._grower.feed(so_far.crack, replace(block, flow=None))
            if self._held and so_far.held:
                self._held.feed(so_far.held, block)

    def _through_film(self, so_far: TrackSoFar, block: Channels) -> Iterator[Channels]:
        for piece in self._site.film.along(block, so_far.film) if self._site.film else [block]:
            if self._fluid and so_far.equivalent is not None:
                yield from self._fluid.along(so_far.equivalent, piece)
            else:
                yield piece

    def _stresses(self, points: Floats, pressure: Floats | None) -> Floats:
        """Indexed by difference, stress or Sn, and point."""
        if self._differences is None:
            return points[None, FIRST : SECOND + 1]
        # Once the channels have been read, the row of places is free to make the terms one block.
        points[PLACE] = 0.0 if pressure is None else pressure
        weights = self._differences.reshape(-1, differences.ONE + 1)
        stresses: Floats = weights[:, : differences.ONE] @ points[FIRST:]
        stresses += weights[:, differences.ONE :]
        return stresses.reshape(len(self._differences), 2, -1)

    def _add(self, so_far: TrackSoFar, block: Channels, points: Floats, is_settling: bool) -> None:
        site, times, metal = self._site, points[TIME], self._reference + points[THIRD]
        pressure = None if block.pressure is None else between(block.pressure, points[PLACE])
        if site.film and self._is_shown and not is_settling:
            site.film.note_phases(so_far.film, between(block.temperature, points[PLACE]), metal, pressure)
        for usage, (stress, linearised) in zip(so_far.usages, self._stresses(points, pressure), strict=True):
            usage.add(site.location, Points(times, stress, linearised, metal), is_settling)
        if is_settling:
            return
        if so_far.surface:
            so_far.surface.add(times, metal)
        if site.creep and so_far.creep and so_far.creep_by_time:
            course = np.hstack([so_far.creeping, np.array([times, self._reference + points[FOURTH], pressure])])
            so_far.creep_by_time.add(times, site.creep.add(so_far.creep, *course)[None])
            so_far.creeping = course[:, -1:].copy()
