"""Which numbers of a crack-growth request are random, and their values in each sample."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import NDArray
from pydantic import BaseModel
from scipy.special import ndtr, ndtri

from striation.analyses.core import pointers
from striation.analyses.crack_growth.stages import all_loads
from striation.analyses.inputs.load_types import effect_of, profile_of
from striation.analyses.reliability.correlations import correlation_matrix
from striation.errors import RequestError
from striation.mechanics.compiled import Floats
from striation.mechanics.probability.sampling import correlated, latin_hypercube_chunk, sobol_chunk
from striation_schemas.crack_growth import CrackGrowthRequest
from striation_schemas.distributions import (
    Distribution,
    LognormalDistribution,
    NormalDistribution,
    UniformDistribution,
    WeibullDistribution,
)
from striation_schemas.reliability import ReliabilityRequest
from striation_schemas.walls import EdgeCrack, SurfaceCrack

Mask = NDArray[np.bool_]

_CONDUCTION = {"thermal_conductivity_w_mk", "volumetric_heat_capacity_j_m3k", "heat_transfer_w_m2k", "rise_time_s"}
# Fields by what a draw below their least value means. Any other is held at its bound.
_FAILS_WITH_NONE = {"toughness_mpa_sqrt_m", "yield_mpa", "tensile_strength_mpa", "thickness_mm", "final_depth_mm"}
_HARMLESS_WITH_NONE = {
    *("depth_mm", "length_mm", "inner_radius_mm", "cycles_per_year", "strain_range_pct", "heat_transfer_w_m2k"),
    *("coefficient_m_per_cycle", "exponent", "rate_factor", "youngs_modulus_mpa", "thermal_expansion_per_k"),
}
# Within these, nothing fails for being low, and a low draw need not be harmless.
_ALWAYS_HELD = {"law", "residual_stress"}
# The numbers of a load that do not bear on the relaxation of the residual stress.
_NOT_RELAXING = {
    *("law", "temperature_c", "rise_time_s", "strain_range_pct"),
    *("temperature_change_k", "peak_surface_stress_mpa", "initial_temperature_c"),
}
_BOUNDS: dict[str, Callable[[Floats, float], Mask]] = {
    "minimum": np.greater_equal,
    "exclusiveMinimum": np.greater,
    "maximum": np.less_equal,
    "exclusiveMaximum": np.less,
}


def within_stage(steps: list[str]) -> list[str]:
    """The steps of a pointer into a change of load, as if that were the request."""
    return steps[2:] if steps[:1] == ["load_changes"] else steps


def check_pointers(request: ReliabilityRequest) -> None:
    """Of a request whose model is prepared, so that defaults and material constants can be random too."""
    seen, residual = set(), request.crack_growth.residual_stress
    for index, distribution in enumerate(request.distributions):
        at = f"/distributions/{index}/pointer"
        try:
            steps = pointers.split(distribution.pointer)
            value = pointers.resolve(request.crack_growth, steps)
        except LookupError as error:
            raise RequestError.at(at, f"Point at a number within crack_growth. {error.args[0]}") from None
        if isinstance(value, bool) or not isinstance(value, int | float):
            found = "is not given" if value is None else "is no number"
            raise RequestError.at(at, f"Point at a number within crack_growth; {distribution.pointer} {found}")
        if any(step.lstrip("-").isdigit() and step != str(abs(int(step))) for step in steps):
            raise RequestError.at(at, "Count items from 0, with no sign and no leading zero")
        if steps[0] == "residual_stress" and steps[-1].isdigit() and residual and residual.name:
            raise RequestError.at(at, "The points follow from the name: point at yield_mpa, or leave the name out")
        if steps[:2] == ["material", "definitions"] or steps[-1].startswith(("min_", "max_")):
            raise RequestError.at(at, "This number does not act on the life: point at the one that the model reads")
        if within_stage(steps)[0] in ("at_years", "logged_growth"):
            raise RequestError.at(at, "The time of a change and the growth of logs cannot be random: leave this out")
        if distribution.pointer in seen:
            raise RequestError.at(at, "Give each number one distribution")
        seen.add(distribution.pointer)
    if request.keep_aspect_ratio and "/crack/length_mm" in seen:
        raise RequestError.at("/keep_aspect_ratio", "The length has its own distribution: leave one of the two out")


def _moves_a_profile(growth: CrackGrowthRequest, steps: list[str]) -> bool:
    """Whether this number changes a named or relaxed residual stress, or the wall that a load's profile lies in."""
    residual, steps = growth.residual_stress, within_stage(steps)
    if steps[0] == "loads":
        return bool(residual and residual.relaxation) and steps[2] not in _NOT_RELAXING
    if steps[0] == "wall":
        is_derived = residual and (residual.name or residual.relaxation)
        return bool(is_derived) or any(profile_of(load) for load in all_loads(growth))
    return steps[0] == "residual_stress"


def needs_own_model(request: ReliabilityRequest) -> bool:
    """Whether a random number changes a table, the conduction or the weight function, which samples otherwise share."""
    growth = request.crack_growth
    is_thermal = any(effect_of(load).fluid for load in all_loads(growth))
    is_ring = isinstance(growth.crack, EdgeCrack) and growth.crack.orientation == "circumferential"
    for distribution in request.distributions:
        steps = pointers.split(distribution.pointer)
        owner = pointers.resolve(growth, steps[:-1])
        conducts = steps[-1] in _CONDUCTION and (
            steps[0] == "material" or (within_stage(steps)[0] == "loads" and effect_of(owner).fluid is not None)
        )
        if isinstance(owner, list) or (conducts and is_thermal) or (steps[0] == "wall" and (is_thermal or is_ring)):
            return True
        if _moves_a_profile(growth, steps):
            return True
    return False


def unit_points(request: ReliabilityRequest, start: int, count: int) -> Floats:
    """One row for each sample, and one column for each distribution."""
    if not request.distributions:
        return np.empty((count, 0))
    chunk = sobol_chunk if request.sampling == "sobol" else latin_hypercube_chunk
    points = chunk(len(request.distributions), request.seed, start, count)
    return correlated(points, correlation_matrix(request)) if request.correlations else points


def _quantiles(distribution: Distribution, shares: Floats) -> Floats:
    # scipy.stats would do, at several times the cost of growing the crack.
    match distribution:
        case LognormalDistribution(median=median, log_sd=log_sd):
            return median * np.exp(log_sd * ndtri(shares))
        case NormalDistribution(mean=mean, sd=0):
            return np.full(len(shares), mean)
        case NormalDistribution(mean=mean, sd=sd):
            lowest = 0.0 if distribution.min is None else ndtr((distribution.min - mean) / sd)
            highest = 1.0 if distribution.max is None else ndtr((distribution.max - mean) / sd)
            return mean + sd * ndtri(lowest + shares * (highest - lowest))
        case UniformDistribution():
            return distribution.min + shares * (distribution.max - distribution.min)
        case WeibullDistribution():
            return distribution.location + distribution.scale * (-np.log1p(-shares)) ** (1 / distribution.shape)


def sampled_values(request: ReliabilityRequest, points: Floats) -> dict[str, Floats]:
    """By pointer."""
    values = {
        item.pointer: _quantiles(item, shares) for item, shares in zip(request.distributions, points.T, strict=True)
    }
    crack = request.crack_growth.crack
    if request.keep_aspect_ratio and isinstance(crack, SurfaceCrack) and "/crack/depth_mm" in values:
        values["/crack/length_mm"] = values["/crack/depth_mm"] * crack.length_mm / crack.depth_mm
    return values


def with_values(growth: CrackGrowthRequest, values: dict[str, Any]) -> CrackGrowthRequest:
    """Not validated, so that the values may be arrays."""
    for pointer, value in values.items():
        growth = pointers.replaced(growth, pointers.split(pointer), value)
    return growth


@cache
def _limits(model: type[BaseModel], name: str) -> dict[str, float]:
    """Of a number, or of each entry of a list."""
    schema = model.model_json_schema()["properties"][name]
    choices = (choice.get("items", choice) for choice in schema.get("anyOf", [schema]))
    number = next(choice for choice in choices if choice.get("type") == "number")
    return {bound: number[bound] for bound in _BOUNDS if bound in number}


@dataclass(frozen=True)
class Draws:
    """Sampled values, sorted out by what their bounds say of them."""

    values: dict[str, Floats]
    """By pointer, each held within its bounds unless its sample fails or is left out."""
    fails: Mask
    """No toughness, no strength, or a crack through the wall."""
    left_out: Mask
    """Not physical on the safe side, so that leaving them out can only raise the probability of failure."""


def _ordered_ends(growth: CrackGrowthRequest, values: dict[str, Floats]) -> dict[str, Floats]:
    """The ends of each cycle whose minimum was drawn above its maximum, changed round. That may be the widest cycle."""
    ordered: dict[str, Floats] = {}
    for cycle in {pointer.rpartition("/")[0] for pointer in values if pointer.endswith(("/min", "/max"))}:
        given = vars(pointers.resolve(growth, pointers.split(cycle)))
        low, high = (values.get(f"{cycle}/{end}", given[end]) for end in ("min", "max"))
        if np.any(low > high):
            ordered |= {f"{cycle}/min": np.minimum(low, high), f"{cycle}/max": np.maximum(low, high)}
    return ordered


def screened(growth: CrackGrowthRequest, values: dict[str, Floats], count: int) -> Draws:
    """A draw on the unsafe side is never left out: it fails, or counts as the nearest value that is physical."""
    held, fails, left_out = dict(values), np.zeros(count, dtype=bool), np.zeros(count, dtype=bool)
    for pointer, column in values.items():
        *path, name = pointers.split(pointer)
        # An entry of a table is held within its column's bounds. `table_order` then sees to its neighbours.
        if is_entry := isinstance(pointers.resolve(growth, path), list):
            *path, name = path
        owner: BaseModel = pointers.resolve(growth, path)
        # A load that never comes relaxes nothing.
        is_held = bool(_ALWAYS_HELD & set(path)) or (
            name == "cycles_per_year" and _moves_a_profile(growth, [*path, name])
        )
        for bound, limit in _limits(type(owner), name).items():
            beyond, is_lower = ~_BOUNDS[bound](column, limit), "minimum" in bound.lower()
            if is_lower and name in _FAILS_WITH_NONE and not is_held:
                fails |= beyond
            elif is_lower and name in _HARMLESS_WITH_NONE and not (is_entry or is_held):
                left_out |= beyond
            else:
                held[pointer] = np.where(beyond, limit, held[pointer])
    held |= _ordered_ends(growth, held)
    sampled = with_values(growth, held)
    fails |= sampled.crack.depth_mm >= sampled.wall.thickness_mm
    if (failure := sampled.failure) is not None and np.any(failure.yield_mpa > failure.tensile_strength_mpa):
        held["/failure/yield_mpa"] = np.broadcast_to(np.minimum(failure.yield_mpa, failure.tensile_strength_mpa), count)
    if sampled.wall.inner_radius_mm is not None:
        left_out |= sampled.wall.inner_radius_mm < sampled.wall.thickness_mm / 10
    return Draws(held, fails & ~left_out, left_out)


def is_physical(growth: CrackGrowthRequest, values: dict[str, Floats], count: int) -> Mask:
    """Which samples the model takes as they were drawn."""
    draws = screened(growth, values, count)
    unchanged = [column == values.get(pointer, np.nan) for pointer, column in draws.values.items()]
    return np.asarray(np.logical_and.reduce([~draws.fails, ~draws.left_out, *unchanged]))
