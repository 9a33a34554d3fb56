"""The ligament of seeded random welds: in balance, converged, and equal to the report's own stepping."""

import numpy as np
import pytest
from scipy.optimize import brentq

from striation.analyses.core.kind import Context
from striation.analyses.core.validation import accept
from striation.analyses.inputs.welds import initial_profile, zones_of
from striation.analyses.weld_crack_growth import KIND, run
from striation.mechanics.weld.ligament import redistribute

MODULUS = 200_000.0


def random_weld(seed):
    """Zones and knots lie on whole hundredths of the half-width. Some curves have a plateau and then stiffen."""
    random = np.random.default_rng(seed)
    edge = float(random.choice([25, 100, 2000]))
    zones = []
    for end in [*sorted(random.choice(np.arange(5, 90), random.integers(0, 5), replace=False)), 100]:
        first = random.uniform(200, 400)
        strains = first / MODULUS * 100 + np.array([0, 0.1, 0.3, 30])
        curve = {
            "type": "table",
            "strain_pct": strains.tolist(),
            "stress_mpa": (first + np.array([0, 1, 60, 500])).tolist(),
        }
        if random.random() < 0.5:
            curve = {"type": "bilinear", "yield_mpa": first, "tangent_modulus_mpa": random.uniform(500, 20_000)}
        zones.append({"to_mm": edge * end / 100, "curve": curve})
    positions = np.array([0, *sorted(random.choice(np.arange(5, 95), 4, replace=False)), 100]) * edge / 100
    stresses = random.uniform(-100, 100, 6) + np.array([330, 250, 0, -100, -100, 0])
    residual = {"type": "profile", "position_mm": positions.tolist(), "stress_mpa": stresses.tolist()}
    if seed % 3 == 0:
        residual = {"type": "assumed_yield", "tension_half_width_mm": edge * int(random.integers(5, 50)) / 100}
    document = {
        "width_mm": 2 * edge,
        "initial_half_length_mm": 0.04 * edge,
        "final_half_length_mm": 0.6 * edge,
        "stress_range_mpa": random.uniform(80, 130),
        "stress_ratio": random.uniform(-0.2, 0.3),
        "youngs_modulus_mpa": MODULUS,
        "residual_stress": residual,
        "zones": zones,
        "growth_law": {"type": "elber", "coefficient_m_per_cycle": 2e-11, "exponent": random.uniform(2.5, 4)},
    }
    return accept(KIND, document)


def solve(request):
    zones = zones_of(request)
    profile = initial_profile(request, zones, Context())
    peak = request.stress_range_mpa / (1 - request.stress_ratio)
    lengths = request.initial_half_length_mm, request.final_half_length_mm
    return zones, profile, peak, redistribute(profile, zones, MODULUS, peak, *lengths)


@pytest.mark.parametrize("seed", range(20))
def test_the_ligament_keeps_the_plates_force_at_every_step(seed):
    _, profile, _, state = solve(random_weld(seed))
    positions = state.fibres.position_mm
    forces = [np.trapezoid(stress[tip:], positions[tip:]) for tip, stress in enumerate(state.stress_mpa)]
    assert forces == pytest.approx([profile.net_force] * len(forces), abs=1e-8 * profile.tensile_force)


def test_halving_the_grid_moves_a_life_by_under_a_fifth_of_a_per_cent():
    compared = 0
    for seed in range(40):
        coarse, fine = (run(random_weld(seed), Context(), refinement) for refinement in (1, 2))
        assert len(fine.comparison.half_length_mm) > 1.9 * len(coarse.comparison.half_length_mm)
        assert coarse.final_half_length_mm == pytest.approx(fine.final_half_length_mm, rel=0.002)
        for name in ("cycles", "elastic_residual_cycles", "no_residual_cycles"):
            expected = getattr(fine, name)
            assert getattr(coarse, name) == (None if expected is None else pytest.approx(expected, rel=0.002))
        compared += coarse.cycles is not None
    assert compared >= 25


def stepped_stress(zones, profile, peak, cells=400):
    """Cut, load and unload strip by strip, with a stress and an elastic limit for each strip, as the report does."""
    edge = zones[-1].to_mm
    centres = (np.arange(cells) + 0.5) * edge / cells
    stress = profile.at(centres, centres)
    zone_of = np.searchsorted([zone.to_mm for zone in zones], centres)
    limit = np.maximum(stress, [zones[index].stress_mpa[0] for index in zone_of])

    def loaded(strain):
        trial = stress + MODULUS * strain
        for index, zone in enumerate(zones):
            yielding = (zone_of == index) & (trial > limit)
            start = np.interp(limit[yielding], zone.stress_mpa, zone.strain)
            trial[yielding] = np.interp(start + (trial - limit)[yielding] / MODULUS, zone.strain, zone.stress_mpa)
        return trial

    for tip in range(1, int(0.6 * cells) + 1):
        stress = stress[1:] + stress[0] / (cells - tip)
        centres, zone_of, limit = centres[1:], zone_of[1:], limit[1:]
        if tip >= 0.04 * cells:
            added = peak * cells / (cells - tip)
            at_peak = loaded(
                brentq(lambda strain, mean: loaded(strain).mean() - mean, -0.1, 0.3, (stress.mean() + added,))
            )
            limit, stress = np.maximum(limit, at_peak), at_peak - added
    return centres, stress


@pytest.mark.parametrize("seed", range(6))
def test_the_final_profile_equals_that_of_stepping_strip_by_strip(seed):
    zones, profile, peak, state = solve(random_weld(seed))
    centres, expected = stepped_stress(zones, profile, peak)
    assert np.interp(centres, state.fibres.position_mm, state.stress_mpa[-1]) == pytest.approx(expected, abs=0.5)
