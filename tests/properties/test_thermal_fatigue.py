"""What must hold of thermal stress and crack growth for any wall, transient and crack. The cases are seeded."""

import math
from dataclasses import replace

import numpy as np
import pytest
from scipy.integrate import simpson

from striation.analyses import crack_growth
from striation.analyses.core.validation import accept
from striation.analyses.inputs import walls
from striation.analyses.inputs.growth_problem import growth_problem
from tests.walls import PARIS, edge, grown, history, kamaya, ramp, stressed, surface

SEEDS = range(40)


def between(random, low, high):
    return math.exp(random.uniform(math.log(low), math.log(high)))


def random_case(seed, scale=1.0):
    """Walls of 1 to 300 mm and rise times of 0 to 10 h; the first eight seeds are the corners of that box."""
    random = np.random.default_rng(seed)
    thickness, rise_time = between(random, 1, 300), between(random, 0.01, 36_000)
    if seed < 8:
        thickness, rise_time = (1, 300)[seed % 2], (0, 36_000)[seed // 2 % 2]
    wall, orientation = {"thickness_mm": thickness}, None
    if random.random() < 0.4:
        wall["inner_radius_mm"] = thickness * between(random, 1, 100)
        orientation = random.choice(["axial", "circumferential"]).item()
    heat_transfer, depth = between(random, 500, 100_000), thickness * between(random, 0.002, 0.1)
    load = ramp(rise_time, heat_transfer, temperature_change_k=-100 * scale)
    if seed >= 8 and random.random() < 0.4:
        # Refined fourfold, briefer swings would need thousands of modes, and seconds for each case.
        rise_time = max(rise_time, thickness**2 / 300)
        times = np.cumsum([0, *(rise_time * between(random, 0.1, 10) for _ in range(5))])
        load = history(times, 300 + scale * random.uniform(-50, 50, 6), heat_transfer)
    elif orientation is None and seed % 3 == 1:
        wall["bending_restraint"] = 0
    crack = surface(depth, 2 * depth / random.uniform(0.2, 1)) if seed // 4 % 2 else edge(depth)
    final_depth = thickness * random.uniform(0.15, 0.6)
    return kamaya(wall=wall, crack=crack | {"orientation": orientation}, loads=[load], final_depth_mm=final_depth)


def problem_of(case, refinement=1):
    request = accept(crack_growth.KIND, case)
    return growth_problem(request, walls.crack_shape(request.wall, request.crack), refinement=refinement)


def stress_of(case):
    return stressed(case["loads"][0], case["crack"], **case["wall"])


@pytest.mark.parametrize("seed", SEEDS)
def test_stress_is_linear_in_the_temperature_change(seed):
    once, scaled = (stress_of(random_case(seed, scale)) for scale in (1, -2.5))
    assert scaled["peak_surface_stress_mpa"] == pytest.approx(-2.5 * once["peak_surface_stress_mpa"], rel=1e-6)
    assert scaled["k_min_deepest_mpa_sqrt_m"] == pytest.approx(-2.5 * once["k_max_deepest_mpa_sqrt_m"], rel=1e-6)


@pytest.mark.parametrize("seed", SEEDS)
def test_stress_balances_itself_with_no_membrane_restraint(seed):
    case = random_case(seed)
    profile = stress_of(case)["profile"]
    depths, stress = np.array(profile["depth_mm"]), np.array(profile["stress_mpa"])
    # An axial stress acts on rings, whose area grows with their radius.
    if case["crack"]["orientation"] == "circumferential":
        stress *= case["wall"]["inner_radius_mm"] + depths
    assert abs(simpson(stress, x=depths)) < 1e-3 * simpson(np.abs(stress), x=depths)


@pytest.mark.parametrize("seed", SEEDS)
def test_life_scales_as_stress_to_the_minus_m(seed):
    law = {"type": "strain_intensity", "exponent": 2 + seed / 20}
    once, scaled = (grown(random_case(seed, scale) | {"growth_law": law}) for scale in (1, 1.7))
    assert scaled["cycles"] == pytest.approx(once["cycles"] * 1.7 ** -law["exponent"], rel=1e-5)


@pytest.mark.parametrize("seed", SEEDS)
def test_lives_add_up(seed):
    case = random_case(seed)
    whole = grown(case)
    first = grown(case | {"final_depth_mm": math.sqrt(case["crack"]["depth_mm"] * whole["final_depth_mm"])})
    size = {"depth_mm": first["final_depth_mm"], "length_mm": first["final_length_mm"]}
    second = grown(case | {"crack": case["crack"] | {name: value for name, value in size.items() if value}})
    assert first["cycles"] + second["cycles"] == pytest.approx(whole["cycles"], rel=1e-4)


@pytest.mark.parametrize("seed", SEEDS)
def test_a_fourfold_finer_discretisation_hardly_moves_the_life(seed):
    """The modes, times, depths, quadrature nodes and crack steps are all refined."""
    case = random_case(seed)
    if seed % 3 == 2:
        case["growth_law"], case["loads"][0]["steady_membrane_mpa"] = PARIS | {"type": "elber"}, 50
    finer = crack_growth.life(problem_of(case, refinement=4), refinement=4)
    assert grown(case)["cycles"] == pytest.approx(finer.cycles, rel=0.001)


def test_climbing_to_a_single_turn_gives_the_life_that_counting_every_sample_gives():
    climbed = 0
    for seed in SEEDS:
        # Heating makes the turn a valley, and Elber's law tells the least K from the greatest.
        case = random_case(seed, scale=(1, -1)[seed % 3 == 2]) | {"growth_law": PARIS | {"type": "elber"}}
        case["loads"][0]["steady_membrane_mpa"] = 100
        problem = problem_of(case)
        table = problem.model.table
        climbed += table.single_turns.any()
        counting = problem.model._replace(table=table._replace(single_turns=np.zeros_like(table.single_turns)))
        counted = crack_growth.life(replace(problem, model=counting))
        assert crack_growth.life(problem).cycles == pytest.approx(counted.cycles, rel=1e-9), seed
    assert climbed > len(SEEDS) / 3
