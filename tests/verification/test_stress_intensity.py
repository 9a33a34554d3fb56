"""Weight functions against finite elements, through the range of K that `crack-growth` reports."""

import math

import numpy as np
import pytest

from striation.analyses.crack_growth import KIND
from striation.mechanics.cracks.surface_factors import shen_glinka, wang_lambert_deep, wang_lambert_long
from tests.cases import analyse, warning_codes
from tests.slow_solution import surface_intensities
from tests.walls import edge, grown, paris_case, surface

UNIT = {"min": 0, "max": 1}


def factors(crack, load="membrane_mpa", **wall):
    """K / sqrt(pi a) of a unit load on a 20 mm wall, at the deepest point and at any surface point."""
    document = paris_case(crack=crack, loads=[{"type": "mechanical", load: UNIT}], final_depth_mm=crack["depth_mm"])
    growth = grown(document | {"wall": {"thickness_mm": 20} | wall})["growth"]
    ranges = growth["k_range_deepest_mpa_sqrt_m"] + (growth["k_range_surface_mpa_sqrt_m"] or [])
    return np.array(ranges) / math.sqrt(math.pi * crack["depth_mm"] / 1000)


@pytest.mark.parametrize(
    ("depth_ratio", "uniform", "bending"),
    [
        (0.1, 1.189, 1.047),
        (0.2, 1.367, 1.055),
        (0.3, 1.660, 1.124),
        (0.5, 2.824, 1.497),
        (0.7, 6.353, 2.724),
        (0.8, 11.95, 4.674),
        (0.9, 34.60, 12.45),
    ],
)
def test_an_edge_crack_against_finite_elements(depth_ratio, uniform, bending):
    found = [factors(edge(20 * depth_ratio), load)[0] for load in ("membrane_mpa", "bending_mpa")]
    assert found == pytest.approx([uniform, bending], rel=0.016)


@pytest.mark.parametrize(
    ("aspect", "depth_ratio", "shen", "wang", "shiratori"),
    [
        (0.2, 0.2, (1.1757, 0.4853, 0.5918, 0.5066), (1.1964, 0.4880, 0.5895, 0.5125), (1.162, 0.582)),
        (0.2, 0.8, (1.7911, 0.8670, 1.2163, 0.9449), (1.7865, 0.8749, 1.1772, 0.9206), (1.787, 1.201)),
        (1.0, 0.2, (1.0501, 0.3045, 1.1668, 0.9698), (1.0317, 0.3071, 1.1513, 0.9629), (1.047, 1.145)),
        (1.0, 0.8, (1.1064, 0.3252, 1.4780, 1.1815), (1.0904, 0.3262, 1.4316, 1.1585), (1.107, 1.441)),
    ],
)
def test_a_surface_crack(aspect, depth_ratio, shen, wang, shiratori):
    assert shen_glinka(aspect, depth_ratio, math.log(aspect)) == pytest.approx(shen, abs=1e-4)
    assert wang_lambert_long(aspect, depth_ratio) == pytest.approx(wang, abs=1e-4)
    crack, root_q = surface(20 * depth_ratio, 40 * depth_ratio / aspect), math.sqrt(1 + 1.464 * aspect**1.65)
    uniform, bending = (root_q * factors(crack, load) for load in ("membrane_mpa", "bending_mpa"))
    assert uniform == pytest.approx(shen[::2], abs=1e-4)
    assert uniform == pytest.approx(shiratori, rel=0.03)
    # 1 - 2x/t is (1 - 2a/t) + (2a/t) (1 - x/a).
    expected = (1 - 2 * depth_ratio) * np.array(shen[::2]) + 2 * depth_ratio * np.array(shen[1::2])
    assert bending == pytest.approx(np.abs(expected), abs=3e-4)


@pytest.mark.parametrize("depth_ratio", [0.1, 0.4, 0.7])
@pytest.mark.parametrize("aspect", [1.2, 1.5, 2.0])
def test_a_crack_deeper_than_it_is_long_against_newman_and_raju(aspect, depth_ratio):
    inverse = 1 / aspect
    common = math.sqrt(inverse) * (1 + 0.04 * inverse) + inverse**4 * (0.2 - 0.11 * depth_ratio**2) * depth_ratio**2
    deepest, surface_point = common * math.sqrt(inverse), common * (1.1 + 0.35 * inverse * depth_ratio**2)
    y0, _, f0, _ = wang_lambert_deep(aspect, depth_ratio)
    assert y0 == pytest.approx(deepest, rel=0.05)
    assert 0.86 < f0 / surface_point < 1.05


@pytest.mark.parametrize("aspect", [0.15, 0.2, 1.0, 1.2])
def test_k_has_no_jump_where_one_solution_takes_over(aspect):
    below, above = (factors(surface(8, 16 / (aspect + nudge))) for nudge in (-1e-6, 1e-6))
    assert below == pytest.approx(above, rel=1e-4)


@pytest.mark.parametrize(
    ("radius_ratio", "depth_ratio", "uniform", "linear"),
    [(2, 0.8, 1.831, 1.004), (5, 0.3, 1.316, 0.760), (20, 0.6, 2.363, 1.154), (100, 0.05, 1.137, 0.689)],
)
def test_a_ring_crack_under_pressure_and_a_moment(radius_ratio, depth_ratio, uniform, linear):
    crack, inner = edge(20 * depth_ratio, orientation="circumferential"), 0.02 * radius_ratio
    outer = inner + 0.02
    pressure = factors(crack, "pressure_mpa", inner_radius_mm=1000 * inner)[0]
    assert pressure == pytest.approx(uniform * (1 + inner**2 / (outer**2 - inner**2)), rel=1e-6)
    per_radius = 1e-3 / (math.pi / 4 * (outer**4 - inner**4))
    moment = factors(crack, "bending_moment_kn_m", inner_radius_mm=1000 * inner)[0]
    assert moment == pytest.approx(per_radius * (inner * uniform + 0.02 * depth_ratio * linear), rel=1e-6)


def test_an_axial_crack_under_pressure_feels_lames_stress_and_the_pressure_on_its_faces():
    def stress(depths):
        return 1 + 0.04**2 / (0.06**2 - 0.04**2) * (1 + (0.06 / (0.04 + depths)) ** 2)

    expected = np.array(surface_intensities(stress, 0.008, 0.016, 0.02)) / math.sqrt(math.pi * 0.008)
    assert factors(surface(8, 32, orientation="axial"), "pressure_mpa", inner_radius_mm=40) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("crack", "radius", "codes"),
    [
        (surface(2, 8), None, set()),
        (surface(2, 3), None, {"outside_validity"}),
        (surface(2, 40), None, {"outside_validity"}),
        (surface(2, 8, orientation="axial"), 200, set()),
        (surface(2, 8, orientation="axial"), 60, set()),
        (surface(2, 8, orientation="axial"), 50, {"outside_validity"}),
        (surface(2, 8, orientation="circumferential"), 1_000, set()),
        (edge(2, orientation="circumferential"), 200, set()),
        (edge(2, orientation="circumferential"), 20, {"conservative_solution"}),
        (edge(2, orientation="axial"), 200, {"conservative_solution"}),
    ],
)
def test_a_poorly_known_solution_is_flagged(crack, radius, codes):
    document = paris_case(wall={"thickness_mm": 20, "inner_radius_mm": radius}, crack=crack, final_depth_mm=3)
    assert warning_codes(analyse(KIND, document)) == codes


@pytest.mark.parametrize(("orientation", "is_flagged"), [("axial", True), ("circumferential", False)])
def test_a_deep_crack_in_a_pipe_is_flagged_only_where_its_k_is_low(orientation, is_flagged):
    wall, crack = {"thickness_mm": 20, "inner_radius_mm": 200}, surface(10, 40, orientation=orientation)
    analysis = analyse(KIND, paris_case(wall=wall, crack=crack, final_depth_mm=15))
    assert ("outside_validity" in warning_codes(analysis)) is is_flagged
