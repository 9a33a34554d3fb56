"""A heat transfer coefficient that follows a log's flow, and what it meets on the way."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy.optimize import brentq

from striation.mechanics.compiled import Floats
from striation.mechanics.monitoring import water
from striation.mechanics.monitoring.channels import ATMOSPHERE, Channels
from striation.mechanics.monitoring.convection import LAMINAR_REYNOLDS, NEAR_SATURATION, Law, stanton
from striation.mechanics.monitoring.film_samples import Extremes, add_samples, room_for

LOWEST_REYNOLDS, HIGHEST_REYNOLDS = 3_000.0, 5e6

# Saturated water at 7 MPa, after IAPWS-IF97. Away from the critical point, few states leave the floor much sooner.
_HOT_VISCOSITY, _HOT_SPECIFIC_HEAT, _HOT_PRANDTL = 9.13e-5, 5_400.0, 0.86


@dataclass
class FilmFindings:
    """Extremes over a log. Those of the fluid count only above the floor, and start within their valid ranges."""

    min_film: float = math.inf
    max_film: float = 0.0
    min_reynolds: float = LOWEST_REYNOLDS
    max_reynolds: float = 0.0
    max_prandtl: float = 0.0
    min_temperature: float = water.COLDEST
    max_temperature: float = water.COLDEST
    min_absolute_pressure: float = ATMOSPHERE
    max_absolute_pressure: float = ATMOSPHERE
    two_phase_difference: float = -1.0
    """The most by which fluid and bore differ, in kelvin, while the fluid may boil or condense. Negative if never."""


@dataclass(frozen=True)
class FlowFilm:
    law: Law
    floor_flow: float
    """About the logged flow in kg/s below which the floor holds."""

    @property
    def minimum(self) -> float:
        """In W/(m2 K)."""
        return self.law.minimum

    def along(self, block: Channels, findings: FilmFindings) -> Iterator[Channels]:
        """The same log with its film, and with samples added until that is straight between them to about 0.2 %.

        It comes in pieces that are little longer than the block, and nearly always in one. Each starts with the sample
        that ended the one before. What is added to an interval depends on that interval alone.
        """
        if block.flow is None or (block.pressure is None and self.law.diameter):
            raise ValueError("The log lacks a channel that its film needs")
        given = (block.times, block.temperature, block.flow if block.pressure is None else block.pressure, block.flow)
        times, temperatures, pressures, flows = (np.require(values, float, ["C", "W"]) for values in given)
        if self.law.diameter:
            water.fill(pressures.min() + ATMOSPHERE, pressures.max() + ATMOSPHERE)
        first = 0
        while first < len(block) - 1:
            room = room_for(len(block))
            reached, count, extremes = add_samples(
                self.law, water.TABLE, times[first:], temperatures[first:], pressures[first:], flows[first:], room
            )
            first += reached
            time, temperature, pressure, flow, film = room.output[:, :count]
            findings.min_film = min(findings.min_film, float(film.min()))
            findings.max_film = max(findings.max_film, float(film.max()))
            if self.law.diameter:
                _note_states(findings, extremes)
            yield Channels(time, temperature, None if block.pressure is None else pressure, flow, film)

    def note_phases(self, findings: FilmFindings, fluid: Floats, bore: Floats, pressure: Floats | None) -> None:
        """Note where saturation lies between fluid and bore, or close to the fluid. The pressures are gauge."""
        if not self.law.diameter or pressure is None or not len(fluid):
            return
        bounds = np.array([pressure.min(), pressure.max()]) + ATMOSPHERE
        if bounds[0] >= water.CRITICAL_PRESSURE:
            return
        lowest, highest = water.saturation(bounds)
        if min(fluid.min() - NEAR_SATURATION, bore.min()) > highest:
            return
        if max(fluid.max() + NEAR_SATURATION, bore.max()) < lowest:
            return
        differences = np.abs(fluid - bore)
        points = np.flatnonzero(differences > findings.two_phase_difference)
        if len(points):
            absolute = pressure[points] + ATMOSPHERE
            saturation = water.saturation(absolute)
            superheat = fluid[points] - saturation
            is_mixed = (np.abs(superheat) <= NEAR_SATURATION) | (superheat * (bore[points] - saturation) <= 0)
            mixed = points[is_mixed & (absolute < water.CRITICAL_PRESSURE)]
            findings.two_phase_difference = float(differences[mixed].max(initial=findings.two_phase_difference))


def _note_states(findings: FilmFindings, met: Extremes) -> None:
    findings.min_reynolds = min(findings.min_reynolds, met.min_reynolds)
    findings.max_reynolds = max(findings.max_reynolds, met.max_reynolds)
    findings.max_prandtl = max(findings.max_prandtl, met.max_prandtl_power**1.5)
    findings.min_temperature = min(findings.min_temperature, met.min_temperature)
    findings.max_temperature = max(findings.max_temperature, met.max_temperature)
    findings.min_absolute_pressure = min(findings.min_absolute_pressure, met.min_pressure + ATMOSPHERE)
    findings.max_absolute_pressure = max(findings.max_absolute_pressure, met.max_pressure + ATMOSPHERE)


def flow_scaled(minimum: float, reference: float, reference_flow: float, exponent: float) -> FlowFilm:
    """h = reference (|flow|/reference_flow)^exponent, in W/(m2 K) and kg/s, and at least the minimum.

    >>> flow_scaled(250, 1000, 16, 0.5).floor_flow
    1.0
    """
    with np.errstate(over="ignore"):
        share = float(np.power(minimum / reference, 1 / exponent)) if exponent else math.inf
    law = Law(float(minimum), 1 / reference_flow, reference=float(reference), exponent=float(exponent))
    return FlowFilm(law, share * reference_flow)


def gnielinski(minimum: float, diameter: float, flow_fraction: float) -> FlowFilm:
    """For water or steam in a pipe of this bore in metres, which carries this fraction of the logged flow."""
    scale = flow_fraction / (math.pi / 4 * diameter**2)
    flux_per_reynolds = _HOT_VISCOSITY / diameter

    def excess(reynolds: float) -> float:
        return reynolds * flux_per_reynolds * _HOT_SPECIFIC_HEAT * stanton(reynolds, _HOT_PRANDTL ** (2 / 3)) - minimum

    reynolds = brentq(excess, LAMINAR_REYNOLDS, 1e18, rtol=1e-6)
    return FlowFilm(Law(float(minimum), scale, float(diameter)), reynolds * flux_per_reynolds / scale)


def rehearse_films() -> None:
    """Reach every kernel of both films, without importing CoolProp."""
    gnielinski(1.0, 1.0, 1.0)
    ramp = np.array([0.0, 1.0])
    list(flow_scaled(1.0, 2.0, 1.0, 1.0).along(Channels(ramp, ramp, flow=ramp), FilmFindings()))
