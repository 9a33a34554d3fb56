"""`weld-crack-growth`: Shibata and Kawamura's prediction, beside the elastic one and that with no residual stress."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from striation.analyses.core.kind import Context, Kind
from striation.analyses.core.tables import columns, finite_or_none
from striation.analyses.inputs.growth_laws import describe_law, mechanics_law, warn_of_extrapolation
from striation.analyses.inputs.walls import warn_of_no_life
from striation.analyses.inputs.welds import check_plate, initial_profile, zones_of
from striation.analyses.presentations.weld_crack_growth import present
from striation.errors import RequestError
from striation.mechanics.compiled import Floats, Integers
from striation.mechanics.cracks.specimens import CENTER_CRACK_LONGEST, center_crack_k
from striation.mechanics.growth.laws import ELBER_HIGHEST_RATIO, RatioRule, growth_rates
from striation.mechanics.weld.life import along, integrate
from striation.mechanics.weld.ligament import Redistribution, redistribute, residual_k
from striation.mechanics.weld.plate import Profile, first_overload_mm
from striation_schemas.base import Method
from striation_schemas.weld_crack_growth import (
    ResidualProfileTable,
    WeldComparisonTable,
    WeldCrackGrowthRequest,
    WeldCrackGrowthResult,
    WeldGrowthTable,
)

_METHOD = Method(
    name="Crack growth through weld residual stress, with relaxation and redistribution",
    literature="K. Shibata and T. Kawamura, Studies on Fatigue Crack Growth Around Weldment in SUS304 Stainless Steel, "
    "JAERI-M 82-049, 1982",
)
_PROFILES = 4
_PROFILE_POINTS = 150


def prepare(request: WeldCrackGrowthRequest) -> WeldCrackGrowthRequest:
    check_plate(request)
    law = request.growth_law
    if mechanics_law(law).ratio_rule == RatioRule.ELBER:
        return request
    if "effective_range" in law.model_fields_set:
        raise RequestError.at(
            "/growth_law/effective_range",
            "Give true, with a table against the effective range: residual stress acts only through that range",
        )
    return request.model_copy(update={"growth_law": law.model_copy(update={"effective_range": True})})


@dataclass(frozen=True)
class _Prediction:
    """The crack at each length that it passes, and then where it is arrested, if it is."""

    half_length_mm: Floats
    cycles: Floats
    k_residual: Floats
    k_min: Floats
    k_max: Floats
    effective_range: Floats
    rate: Floats

    @property
    def life(self) -> float | None:
        return finite_or_none(self.cycles[-1])

    @property
    def ratio(self) -> Floats:
        return np.divide(self.k_min, self.k_max, out=np.full_like(self.k_max, np.nan), where=self.k_max > 0)

    def cycles_to(self, count: int) -> Floats:
        """The cycles to each of the path's lengths, of which there are this many."""
        return np.append(self.cycles, np.full(count - len(self.cycles), np.inf))


def _predict(request: WeldCrackGrowthRequest, lengths: Floats, k_residual: Callable[[Floats], Floats]) -> _Prediction:
    law = mechanics_law(request.growth_law)

    def k_at(places: Floats) -> tuple[Floats, Floats, Floats]:
        delta_k = center_crack_k(request.stress_range_mpa, along(lengths, places), request.width_mm)
        residual = k_residual(places)
        k_max = delta_k / (1 - request.stress_ratio) + residual
        return residual, k_max - delta_k, k_max

    growth = integrate(lengths, lambda places: growth_rates(law, *k_at(places)[1:])[0])
    residual, k_min, k_max = k_at(growth.places)
    rates, ranges = growth_rates(law, k_min, k_max)
    return _Prediction(along(lengths, growth.places), growth.cycles, residual, k_min, k_max, ranges, rates)


def run(request: WeldCrackGrowthRequest, context: Context, refinement: int = 1) -> WeldCrackGrowthResult:
    """`refinement` divides every cell of the grid, to show that the answer has converged."""
    context.cite(_METHOD)
    describe_law(request.growth_law, context)
    zones = zones_of(request)
    profile = initial_profile(request, zones, context)
    edge, start = request.width_mm / 2, request.initial_half_length_mm
    peak_mpa = request.stress_range_mpa / (1 - request.stress_ratio)
    force = edge * peak_mpa + max(profile.net_force, 0.0)
    exhausted_mm = first_overload_mm(zones, [zone.stress_mpa[-1] for zone in zones], force, start)
    yielded_mm = first_overload_mm(zones, [zone.yield_mpa for zone in zones], force, start)
    end = min(max(request.final_half_length_mm, start), exhausted_mm)
    is_spent = start >= request.final_half_length_mm
    is_exhausted = end == exhausted_mm and not is_spent

    state = redistribute(profile, zones, request.youngs_modulus_mpa, peak_mpa, start, end, refinement)
    lengths, tips = state.half_length_mm, state.tip_stress_mpa
    relaxed = _predict(request, lengths, lambda at: residual_k(along(tips, at), along(lengths, at), edge))
    elastic = _predict(request, lengths, lambda at: profile.elastic_k(along(lengths, at)))
    plain = _predict(request, lengths, np.zeros_like)

    if end == start:
        # The crack is past its limit, or the first load breaks the ligament, so whether it would grow does not matter.
        relaxed.cycles[:] = elastic.cycles[:] = plain.cycles[:] = 0.0
    cycles, reached_mm, scatter = relaxed.life, float(relaxed.half_length_mm[-1]), request.scatter_factor
    rows, all_rows = _one_row_a_length(relaxed.half_length_mm), _one_row_a_length(lengths)
    result = WeldCrackGrowthResult(
        cycles=cycles,
        years=cycles / request.cycles_per_year if cycles is not None and request.cycles_per_year else None,
        stop_reason="arrested" if cycles is None else "validity_limit" if is_exhausted else "final_length",
        final_half_length_mm=reached_mm,
        lower_cycles=cycles / scatter if cycles is not None and scatter else None,
        upper_cycles=cycles * scatter if cycles is not None and scatter else None,
        no_residual_cycles=plain.life,
        elastic_residual_cycles=elastic.life,
        peak_residual_stress_mpa=max(profile.start_mpa.max(), profile.end_mpa.max()),
        net_section_yield_half_length_mm=yielded_mm if yielded_mm <= reached_mm else None,
        growth=WeldGrowthTable(
            **columns(
                half_length_mm=relaxed.half_length_mm[rows],
                cycles=relaxed.cycles[rows],
                k_residual_mpa_sqrt_m=relaxed.k_residual[rows],
                residual_stress_ratio=relaxed.ratio[rows],
                delta_k_mpa_sqrt_m=(relaxed.k_max - relaxed.k_min)[rows],
                delta_k_effective_mpa_sqrt_m=relaxed.effective_range[rows],
                rate_m_per_cycle=relaxed.rate[rows],
            )
        ),
        comparison=WeldComparisonTable(
            **columns(
                half_length_mm=lengths[all_rows],
                no_residual_cycles=plain.cycles_to(len(lengths))[all_rows],
                elastic_residual_cycles=elastic.cycles_to(len(lengths))[all_rows],
                k_elastic_residual_mpa_sqrt_m=profile.elastic_k(lengths[all_rows]),
            )
        ),
        residual_profiles=_profiles(profile, state, reached_mm),
    )
    read = np.concatenate([part.effective_range[part.rate > 0] for part in (relaxed, elastic, plain)])
    warn_of_extrapolation(request.growth_law, read.min(initial=np.inf), read.max(initial=0.0), context)
    if is_spent:
        warn_of_no_life(context, "/initial_half_length_mm")
    _warn_of_growth(request, result, relaxed, context)
    _warn_of_reversed_yield(request, state, reached_mm, context)
    return result


def _one_row_a_length(lengths: Floats) -> Integers:
    return np.flatnonzero(np.diff(lengths, append=np.inf) > 0)


def _profiles(initial: Profile, state: Redistribution, reached_mm: float) -> ResidualProfileTable:
    edges = initial.edges_mm
    points = np.column_stack([edges[:-1], initial.start_mpa, edges[1:], initial.end_mpa]).reshape(-1, 2)
    points = points[np.append(True, np.diff(points, axis=0).any(axis=1))]
    blocks = [np.column_stack([np.zeros(len(points)), points])]
    lengths, positions = state.half_length_mm, state.fibres.position_mm
    jumps = np.flatnonzero(np.diff(positions) == 0)
    # Both sides of each jump stay, as long as the table has room for them.
    sides = np.append(jumps, jumps + 1) if len(jumps) <= _PROFILE_POINTS // 2 else jumps[:0]
    for tip in np.unique(np.searchsorted(lengths, np.linspace(lengths[0], reached_mm, _PROFILES), side="right") - 1):
        kept = np.union1d(np.linspace(tip, len(positions) - 1, _PROFILE_POINTS).astype(int), sides[sides >= tip])
        blocks.append(np.column_stack([np.full(len(kept), lengths[tip]), positions[kept], state.stress_mpa[tip, kept]]))
    half_length, position, stress = np.concatenate(blocks).T
    return ResidualProfileTable(**columns(half_length_mm=half_length, position_mm=position, stress_mpa=stress))


def _warn_of_growth(
    request: WeldCrackGrowthRequest, result: WeldCrackGrowthResult, relaxed: _Prediction, context: Context
) -> None:
    if (yielded_mm := result.net_section_yield_half_length_mm) is not None:
        context.warn(
            "outside_validity",
            f"The net section yields from a half-length of {yielded_mm:.3g} mm. From there K no longer describes the "
            "crack, and it may grow faster than predicted.",
            "/final_half_length_mm" if yielded_mm > request.initial_half_length_mm else "/stress_range_mpa",
        )
    if result.stop_reason == "validity_limit":
        context.warn(
            "outside_validity",
            f"The growth stops at a half-length of {result.final_half_length_mm:.3g} mm, where the net section's "
            "stress reaches the end of its stress-strain curves. All three lives end there.",
            "/zones",
        )
    if result.stop_reason == "arrested":
        context.warn(
            "arrested_crack",
            f"The crack stops at a half-length of {result.final_half_length_mm:.3g} mm, closed or below the threshold. "
            "A little more load, or a little less compression in the residual stress, can set it growing again.",
            "/residual_stress" if result.no_residual_cycles is not None else "/growth_law",
        )
    if (highest := relaxed.ratio[relaxed.rate > 0].max(initial=0.0)) > ELBER_HIGHEST_RATIO:
        context.warn(
            "outside_validity",
            f"With the residual stress, the stress ratio reaches {highest:.2f}. Elber measured his relation up to "
            f"{ELBER_HIGHEST_RATIO:g}; it is extrapolated, as Shibata and Kawamura did.",
            "/growth_law",
        )
    if result.final_half_length_mm > CENTER_CRACK_LONGEST * request.width_mm / 2:
        context.warn(
            "outside_validity",
            f"The formula for K holds for cracks up to {100 * CENTER_CRACK_LONGEST:g} % of the width.",
            "/final_half_length_mm",
        )


def _warn_of_reversed_yield(
    request: WeldCrackGrowthRequest, state: Redistribution, reached_mm: float, context: Context
) -> None:
    """The method unloads elastically, which fails where the least load yields a fibre in compression."""
    lengths, edge, ratio = state.half_length_mm, request.width_mm / 2, request.stress_ratio
    least_mpa = request.stress_range_mpa * ratio / (1 - ratio) * edge / (edge - lengths)
    strengths = np.maximum(np.maximum(state.yield_mpa, state.fibres.limit_mpa), -state.fibres.initial_mpa)
    yielding = np.triu(state.stress_mpa + least_mpa[:, None] < -1.05 * strengths).any(axis=1) & (lengths <= reached_mm)
    if yielding.any():
        context.warn(
            "outside_validity",
            f"From a half-length of {lengths[yielding.argmax()]:.3g} mm the least load yields part of the ligament in "
            "compression. The method takes that as elastic.",
            "/stress_ratio",
        )


KIND = Kind(
    name="weld-crack-growth",
    title="Crack growth through weld residual stress",
    request=WeldCrackGrowthRequest,
    result=WeldCrackGrowthResult,
    prepare=prepare,
    run=run,
    present=present,
)
