"""The growth rates of a log and the life at them, against listed events, closed forms and the log's own crack."""

import math
from itertools import pairwise

import numpy as np
import pytest
from scipy.integrate import quad

from striation.analyses import crack_growth, fatigue_usage
from striation.analyses.core.kind import Context
from striation.analyses.core.validation import accept
from striation.analyses.inputs.logged_growth import check_logged_growth, describe_logged_growth
from striation.errors import RequestError
from tests.cases import refusal
from tests.histories.usage import REQUEST, continued, counted, repeated, stored, wandering
from tests.slow_solution import edge_intensity
from tests.walls import PARIS, STAINLESS, WELD, edge, estimated, grown, history, paris_case, surface, sustained, tension

YEAR_S = 365.25 * 86_400
IDLE = [tension(0, 100, cycles_per_year=1e-9, temperature_c=290, rise_time_s=10)]
PLATE, PIPE = {"thickness_mm": 30}, {"thickness_mm": 30, "inner_radius_mm": 150}
N809 = {"type": "n809", "grade": "304"}
# A trip of 150 K, and later a dip of 60 K.
EVENT = (
    np.array([0.0, 20, 4_000, 4_300, 8_000, 8_010, 8_100, 8_110]),
    np.array([290.0, 140, 140, 290, 290, 230, 230, 290]),
)
PERIOD_S = 12_000


def rates_of(*logs, **changes):
    return continued(list(logs), growth_rates=True, **changes)["result"]["growth_rates"]


def years_at(rates, model, loads=IDLE):
    return grown(model | {"loads": loads, "logged_growth": rates})["years"]


def table(depths, rates):
    return {"depth_mm": list(depths), "depth_mm_per_year": [float(rate) for rate in rates]}


@pytest.mark.parametrize(
    ("wall", "crack", "law", "more", "count"),
    [
        (PLATE, edge(1), PARIS, {}, 1),
        (PLATE, surface(1, 8), {"type": "strain_intensity"}, {}, 1),
        (PIPE, surface(2, 5, orientation="axial"), PARIS | {"type": "elber"}, {"residual_stress": WELD}, 1),
        (PIPE, edge(2, orientation="circumferential"), N809, {}, 10),
        (PIPE, surface(2, 12, orientation="circumferential"), N809, {}, 10),
        (PLATE, edge(1), PARIS | {"threshold_mpa_sqrt_m": 14}, {}, 1),
        (PLATE, edge(2), PARIS, {"material": {"name": "sus316"}}, 1),
    ],
)
def test_a_logged_event_gives_the_life_of_the_same_event_as_a_load(wall, crack, law, more, count):
    model = {"wall": wall, "material": STAINLESS, "crack": crack, "growth_law": law, "final_depth_mm": 18} | more
    steady = {"steady_pressure_mpa": 10} if wall is PIPE else {}
    pressure = {"type": "constant", "pressure_mpa": 10} if steady else None
    rates = rates_of(stored(*repeated(*EVENT, PERIOD_S, count)), **model, pressure=pressure)
    load = history(*(column.tolist() for column in EVENT), 10_000, cycles_per_year=YEAR_S / PERIOD_S, **steady)
    assert years_at(rates, model) == pytest.approx(grown(model | {"loads": [load]})["years"], rel=0.01)


def pressure_intensity(depth_mm):
    """Of 1 MPa on a long axial crack in the pipe: Lame's hoop stress, and the pressure on the faces."""
    return edge_intensity(
        lambda x: 1 + 0.15**2 / (0.18**2 - 0.15**2) * (1 + (0.18 / (0.15 + x)) ** 2), depth_mm / 1e3, 0.03
    )


def under_pressures(times, pressures, law=PARIS, final_depth_mm=12):
    model = {"wall": PIPE, "crack": edge(1, orientation="axial"), "growth_law": law, "final_depth_mm": final_depth_mm}
    return rates_of(stored(times, np.full(len(times), 200.0), pressures), **model, pressure={"type": "logged"}), model


def test_pressure_alone_follows_paris_law_with_the_residue_closed():
    # As it repeats, this log has a cycle of 15 MPa and one of 4 MPa.
    rates, model = under_pressures(np.linspace(0, YEAR_S / 100, 6), [8.0, 15, 0, 10, 6, 8])
    each_year = 100 * 1e-8 * (15**3 + 4**3)
    expected = [each_year * pressure_intensity(depth) ** 3 for depth in rates["depth_mm"]]
    assert (rates["depth_mm"][0], rates["depth_mm"][-1]) == (1, 12)
    assert rates["depth_mm_per_year"] == pytest.approx(expected, rel=0.002)
    years = quad(lambda depth: 1 / (each_year * pressure_intensity(depth) ** 3), 1, 12, epsrel=1e-5)[0]
    assert years_at(rates, model) == pytest.approx(years, rel=0.002)


def test_small_cycles_that_pass_the_threshold_between_two_depths_never_lengthen_the_life():
    pressures, threshold = [0.0, 15, *[12, 15] * 2_000, 0], 3 * pressure_intensity(2.5)
    law = PARIS | {"threshold_mpa_sqrt_m": float(threshold)}
    rates, model = under_pressures(np.linspace(0, YEAR_S, len(pressures)), pressures, law)
    years = sum(
        quad(lambda depth: 1e8 / pressure_intensity(depth) ** 3, *depths, epsrel=1e-5)[0] / cubes
        for depths, cubes in (((1, 2.5), 15**3), ((2.5, 12), 15**3 + 2_000 * 3**3))
    )
    assert 0.96 * years < years_at(rates, model) < years


@pytest.mark.parametrize("is_regular", [False, True])
def test_the_small_cycles_of_a_long_log_are_sampled_wherever_it_is_cut(is_regular):
    times = np.arange(140_000.0)
    ripple = 0.3 * np.sin(times * np.pi / 10) if is_regular else np.random.default_rng(1).normal(0, 0.1, len(times))
    pressures = (10 + ripple).round(3)
    model = {
        "wall": PIPE,
        "crack": edge(1, orientation="axial"),
        "final_depth_mm": 1.01,
        "pressure": {"type": "logged"},
    }
    model["growth_law"] = PARIS | {"coefficient_m_per_cycle": 1e-9}
    log = np.array([times, np.full(len(times), 200.0), pressures])
    whole = rates_of(stored(*log), **model)["depth_mm_per_year"]
    lows, highs, counts = counted(pressures * pressure_intensity(1))
    assert whole[0] == pytest.approx(1e-6 * counts @ (highs - lows) ** 3 * YEAR_S / times[-1], rel=0.05)
    cut = rates_of(stored(*log[:, :66_000]), stored(*log[:, 66_000:], chunk_rows=9_999), **model)
    assert cut["depth_mm_per_year"] == pytest.approx(whole, rel=1e-9)


def test_the_life_at_a_logs_rates_is_that_of_its_own_crack_and_they_outlast_it():
    times, fluid = wandering(2, 12)
    law = {"type": "strain_intensity", "rate_factor": 1_500}
    model = {"wall": PLATE, "crack": surface(2, 8), "growth_law": law, "final_depth_mm": 6}
    times, fluid = np.append(times - times[0], times[-1] + 500), np.append(fluid, fluid[0])
    result = continued([stored(*repeated(times, fluid, 6_000, 120))], growth_rates=True, **model)["result"]
    assert result["crack"]["stop_reason"] == "final_depth"
    assert 50 < result["crack"]["stopped_at_s"] / 6_000 < 110
    assert years_at(result["growth_rates"], model) * YEAR_S == pytest.approx(result["crack"]["stopped_at_s"], rel=0.02)


@pytest.mark.parametrize("material", ["austenitic-stainless", "sus316"])
def test_the_rates_do_not_depend_on_where_the_log_is_cut(material):
    times, fluid = wandering(5, 30)
    log = np.array([times, fluid, 8 + 4 * np.sin(times / 200), 40 + 30 * np.cos(times / 300)])
    film = {"type": "flow_scaled", "reference_w_m2k": 9_000, "reference_flow_kg_s": 60, "minimum_w_m2k": 200}
    model = {"wall": PIPE, "material": {"name": material}, "crack": edge(3, orientation="axial"), "growth_law": N809}
    model |= {"final_depth_mm": 4, "pressure": {"type": "logged"}, "heat_transfer": film, "heat_transfer_w_m2k": None}
    pieces = [stored(*log[:, start:end], chunk_rows=7) for start, end in pairwise([0, 4, 19, 30])]
    whole = rates_of(stored(*log), **model)["depth_mm_per_year"]
    assert min(whole) > 0
    assert rates_of(*pieces, **model)["depth_mm_per_year"] == pytest.approx(whole, rel=1e-5)


def test_rates_need_a_crack_that_is_short_of_its_limit():
    assert list(refusal(fatigue_usage.KIND, REQUEST | {"growth_rates": True})) == ["/crack"]
    assert rates_of(stored(*EVENT), crack=edge(5), growth_law=PARIS, final_depth_mm=5) is None
    assert rates_of(stored(*EVENT), crack=edge(30), growth_law=PARIS)["depth_mm"][-1] == 36


def test_logged_rates_add_to_those_of_cycles_and_of_stress_corrosion():
    model, steady = paris_case(), table([1, 8], [0.5, 0.5])
    assert years_at(steady, model) == pytest.approx(14, rel=1e-3)

    def unit(depth):
        return edge_intensity(lambda depths: np.ones(len(depths)), depth / 1e3, 0.02)

    def corrosion(depth):
        return 1.5e-9 * (100 * unit(depth)) ** 1.6 * 8_000 * 3_600

    for loads, rate in (
        ([sustained(100)], corrosion),
        ([sustained(100), *IDLE], corrosion),
        ([tension(0, 100, cycles_per_year=2e4)], lambda depth: 2e-4 * (100 * unit(depth)) ** 3),
    ):
        years = quad(lambda depth, rate=rate: 1 / (0.5 + rate(depth)), 1, 8, epsrel=1e-5)[0]
        assert years_at(steady, model, loads) == pytest.approx(years, rel=0.003)


def test_reliability_grows_each_sample_at_the_logged_rates():
    # The life is 14 ln(8 / a) years, which is under 14 where a is over 8 / e.
    depths = np.geomspace(1, 8, 5)
    model = paris_case(loads=IDLE, logged_growth=table(depths.tolist(), depths / 14))
    result = estimated(model, "/crack/depth_mm", 14, type="uniform", min=1, max=5)["result"]
    assert result["failure_probability"] == pytest.approx((5 - 8 / math.e) / 4, abs=0.005)


def test_zeros_and_sizes_beyond_the_table_err_to_the_safe_side():
    model = paris_case()
    assert years_at(table([1, 2, 4, 8], [0, 1, 1, 1]), model) == pytest.approx(7, rel=1e-3)
    assert years_at(table([1, 2, 4, 8], [1, 0, 1, 1]), model) == pytest.approx(7, rel=1e-3)
    assert years_at(table([1, 2, 4, 8], [1, 0, 0, 1]), model) > 1e9
    assert years_at(table([1, 8], [0, 0]), model) > 1e9
    # Before the table the first rate holds, and after it the rate rises faster than the fourth power of the depth.
    assert years_at(table([4, 8], [1, 2]), model) == pytest.approx(3 + 2.8, rel=0.03)
    assert 3 < years_at(table([1, 4], [1, 1]), model) < 3 + 4 / 3
    assert years_at(table([1, 2], [1, 0]), model) < 1 + 2 / 3


GRID = {
    "depth_mm": [1, 1, 8, 8],
    "aspect_ratio": [0.05, 2, 0.05, 2],
    "depth_mm_per_year": [1] * 4,
    "length_mm_per_year": [4] * 4,
}


def test_a_surface_crack_lengthens_at_both_ends():
    result = grown(paris_case(crack=surface(1, 6), loads=IDLE, logged_growth=GRID))
    assert (result["years"], result["final_length_mm"]) == pytest.approx((7, 6 + 28), rel=1e-3)


@pytest.mark.parametrize(
    ("changes", "pointer"),
    [
        ({"depth_mm": [1, 1, 1, 1]}, "depth_mm"),
        ({"depth_mm": [1, 2, 8, 8]}, "depth_mm/1"),
        ({"depth_mm": [8, 8, 1, 1]}, "depth_mm/2"),
        ({"depth_mm": [1, 1, 7, 8]}, "depth_mm/3"),
        ({"depth_mm": [1, 1, 1, 8], "aspect_ratio": [0.1, 1, 2, 0.1]}, "depth_mm"),
        ({"aspect_ratio": [2, 1, 2, 1]}, "aspect_ratio/1"),
        ({"aspect_ratio": [0.05, 2, 0.05, 1]}, "aspect_ratio/3"),
        ({"length_mm_per_year": None}, "length_mm_per_year"),
        ({"aspect_ratio": None, "length_mm_per_year": None}, "depth_mm/1"),
    ],
)
def test_a_table_that_is_no_grid_is_refused(changes, pointer):
    document = paris_case(crack=surface(1, 6), loads=IDLE, logged_growth=GRID | changes)
    assert list(refusal(crack_growth.KIND, document)) == [f"/logged_growth/{pointer}"]


@pytest.mark.parametrize(
    ("changes", "pointer"),
    [
        ({"logged_growth": table([1, 8], [1, 1]), "loads": [tension(0, 100)]}, "/loads/0/cycles_per_year"),
        ({"logged_growth": GRID}, "/logged_growth/aspect_ratio"),
        ({"logged_growth": table([1, 20], [1, 1])}, "/logged_growth/depth_mm/1"),
        (
            {"load_changes": [{"at_years": 1, "loads": IDLE, "logged_growth": GRID}]},
            "/load_changes/0/logged_growth/aspect_ratio",
        ),
    ],
)
def test_rates_that_do_not_fit_the_request_are_refused(changes, pointer):
    with pytest.raises(RequestError) as caught:
        check_logged_growth(accept(crack_growth.KIND, paris_case(loads=IDLE) | changes))
    assert [error.pointer for error in caught.value.errors] == [pointer]


@pytest.mark.parametrize(("depths", "words"), [([1, 8], None), ([2, 8], "start at"), ([1, 7], "end at")])
def test_a_table_that_falls_short_of_the_crack_is_warned_of(depths, words):
    request, context = accept(crack_growth.KIND, paris_case(loads=IDLE, logged_growth=table(depths, [1, 1]))), Context()
    describe_logged_growth(request, context)
    assert [words in warning.detail for warning in context.warnings] == ([True] if words else [])
