"""What every solver of conduction gives: a state, of which each temperature and stress is a weighted sum."""

import math
from abc import ABC, abstractmethod

import numpy as np

from striation.mechanics.compiled import Floats
from striation.mechanics.quadrature import gauss_rule
from striation.mechanics.wall import Section, Solid


class WallModel(ABC):
    """Its methods give the weights on the state. Temperatures are measured from the one that is free of stress."""

    section: Section
    solid: Solid
    resolved_time: float
    """From this long after a sudden change, the model is accurate."""

    @property
    @abstractmethod
    def size(self) -> int:
        """Of the state."""

    @property
    @abstractmethod
    def time_constant(self) -> float:
        """The longest, in seconds."""

    @abstractmethod
    def temperature(self, depths: Floats) -> Floats:
        """Weights for the temperature, one row for each depth in metres."""

    @abstractmethod
    def stress(self, depths: Floats) -> Floats:
        """Weights for the stress in MPa, one row for each depth in metres."""

    @abstractmethod
    def stress_basis(self, weights: Floats) -> tuple[Floats, Floats]:
        """The mixing of each row of `weights`, and the weights of a basis of at most `LARGEST_BASIS` rows."""

    def _through_wall(self) -> tuple[Floats, Floats]:
        """A rule of quadrature in depth over thickness."""
        nodes, weights = gauss_rule(32 + 2 * self.nodes_for(self.section.thickness))
        # Squaring the nodes crowds them into the thin layer that a shock reaches first.
        return nodes**2, 2 * nodes * weights

    def linearised_stress(self) -> tuple[Floats, Floats]:
        """Weights for the membrane stress, and for the bending stress at the wetted face."""
        x, weights = self._through_wall()
        stress = self.stress(x * self.section.thickness)
        return weights @ stress, (3 * (1 - 2 * x) * weights) @ stress

    def at_face(self) -> Floats:
        """Weights for the wetted face's stress, its membrane plus bending stress, and its temperature."""
        face = np.zeros(1)
        return np.array([self.stress(face)[0], np.sum(self.linearised_stress(), axis=0), self.temperature(face)[0]])

    def mean_temperature(self) -> Floats:
        """Weights for the mean over the wall's volume."""
        x, weights = self._through_wall()
        volumes = weights * (1 + x * self.section.thickness / self.section.inner_radius)
        return np.asarray(volumes @ self.temperature(x * self.section.thickness) / volumes.sum())

    def nodes_for(self, depth: float) -> int:
        """How many crowded Gauss nodes resolve the steepest profile down to this depth."""
        layer = math.sqrt(self.resolved_time * self.solid.conductivity / self.solid.heat_capacity)
        return int(10 + 7 * (depth / layer) ** 0.3)
