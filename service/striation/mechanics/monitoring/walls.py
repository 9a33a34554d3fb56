"""One wall model under the blocks of a log, whichever solver it has."""

import math
from collections.abc import Iterator
from functools import cached_property

import numpy as np

from striation.mechanics.compiled import Floats
from striation.mechanics.monitoring.channels import Channels
from striation.mechanics.monitoring.lag_states import LagStates
from striation.mechanics.monitoring.mesh_trace import MeshTracer
from striation.mechanics.monitoring.trace import PLACE, TIME, Tracer
from striation.mechanics.thermal import stepping
from striation.mechanics.thermal.conduction import DECAYS, Modes
from striation.mechanics.thermal.mesh import Mesh
from striation.mechanics.thermal.wall_model import WallModel
from striation.mechanics.wall import Solid

SMALL_CHANGE = 1.25
"""A change of the fluid, in K, whose effect needs no close look: half a per cent of a trip of 250 K. It is the same for
every log, so that where a log is cut changes nothing."""
# Nothing happens in a step after this many of the wall's time constants, under the weakest film there is.
_LONGEST_LOOK = 1e8
# A table is held beyond its ends, and this share of its span is enough to show that.
_HELD_SHARE = 0.01


def settling_time(modes: WallModel) -> float:
    return DECAYS * modes.time_constant


def solid_for_any_log(solid: Solid, first_temperature: float) -> Solid:
    """With all of its curves, since the logs to come may go anywhere."""
    if solid.curves is None:
        return solid
    known = np.append(solid.curves.temperatures, first_temperature)
    margin = _HELD_SHARE * float(np.ptp(known))
    return solid.through(first_temperature, (known.min() - margin, known.max() + margin))


def _fluid(block: Channels) -> Floats:
    return block.temperature if block.equivalent is None else block.equivalent


class TracedWall:
    """It starts uniform and free of thermal stress at `reference`, from which its temperatures are measured."""

    def __init__(self, model: WallModel, reference: float, heat_transfer: float = math.nan) -> None:
        """`heat_transfer` is the model's own, and is needed where a block has a film."""
        self.model, self.reference, self._heat_transfer = model, reference, heat_transfer
        self._tracer: Tracer | MeshTracer
        if isinstance(model, Mesh):
            self._tracer = MeshTracer(model, reference, SMALL_CHANGE)
        else:
            assert isinstance(model, Modes)
            self._tracer = Tracer(model.rates, reference, _LONGEST_LOOK * model.time_constant, SMALL_CHANGE)
        self._at_rest = self._tracer.trails.copy()

    def at_rest(self) -> Floats:
        return self._at_rest.copy()

    def points(
        self, memory: Floats, weights: Floats, block: Channels, detail: float, shows_tails: bool
    ) -> Iterator[Floats]:
        """As `Tracer.points`. It moves the wall's `memory` on to the block's end."""
        tracer, fluid = self._tracer, _fluid(block)
        tracer.trails[:] = memory
        if isinstance(tracer, MeshTracer):
            yield from tracer.points(weights, block.times, fluid, self._films(block))
        else:
            yield from tracer.points(weights, block.times, fluid, detail, shows_tails)
        memory[:] = tracer.trails

    def states(
        self, memory: Floats, guide: Floats, block: Channels, detail: float
    ) -> Iterator[tuple[Floats, Floats, Floats]]:
        """Batches of times, their places among the samples, and a row of the model's whole state for each.

        They are the `points` of the quantity with the weights `guide`. It moves `memory` on likewise.
        """
        fluid = _fluid(block) - self.reference
        if isinstance(self.model, Mesh):
            for moments, states in self.model.march(memory, block.times, fluid, SMALL_CHANGE, films=self._films(block)):
                yield moments[stepping.TIME], moments[stepping.PLACE], states
            return
        trails, done = memory.copy(), 0
        for points in self.points(memory, guide[None], block, detail, shows_tails=True):
            states = self._lags.at(trails, block.times[done:], fluid[done:], points[PLACE] - done)
            yield points[TIME], points[PLACE], states
            done = round(points[PLACE, -1])

    @cached_property
    def _lags(self) -> LagStates:
        assert isinstance(self.model, Modes)
        return LagStates(self.model.rates)

    def _films(self, block: Channels) -> Floats | None:
        return None if block.film is None else block.film / self._heat_transfer
