"""What is monitored: a place in a wall, with its loads, its film, its sensor, and what may damage it."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

from striation.mechanics.compiled import Floats
from striation.mechanics.monitoring.coarse_steps import Coarse
from striation.mechanics.monitoring.cracked_wall import CrackedWall
from striation.mechanics.monitoring.creep import Creep
from striation.mechanics.monitoring.differences import PipeLoads
from striation.mechanics.monitoring.film import FlowFilm
from striation.mechanics.monitoring.location import Location
from striation.mechanics.monitoring.outer_wall import resolution
from striation.mechanics.thermal.wall_model import WallModel
from striation.mechanics.wall import Section, Solid

MODEL_BIOT = 10.0
"""Of the wall's model, where the true film varies or is not known."""


@dataclass(frozen=True)
class SiteCrack:
    section: Section
    in_wall: Callable[[WallModel, float], CrackedWall]
    """From a model of that section, and the temperature at which it starts."""
    initial: Floats
    """The depth, or the depth and the half length, in metres."""
    final_depth: float = math.inf
    finds_rates: bool = False
    """Whether the growth at every other size is wanted too."""


@dataclass(frozen=True)
class Site:
    section: Section
    solid: Solid
    """With its curves against Celsius."""
    heat_transfer: float
    """The film of the wall's model, in W/(m2 K). It is the true one, where that is constant and known."""
    location: Location
    coarse: Coarse
    film: FlowFilm | None = None
    sensor_lag: float = 0.0
    """The sensor's time constant, in seconds."""
    outer_noise: float | None = None
    """The standard deviation of its readings in K, if it is on the outer wall."""
    loads: PipeLoads | None = None
    creep: Creep | None = None
    crack: SiteCrack | None = None

    @cached_property
    def finest_resolution(self) -> float:
        """What the noise of a sensor on the outer wall allows, in seconds."""
        assert self.outer_noise is not None
        return resolution(self.section, self.solid, self.outer_noise, self.sensor_lag)
