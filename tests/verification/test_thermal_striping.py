"""`thermal-striping` against closed forms, and against a simulation in time."""

import itertools
import math

import numpy as np
import pytest
from scipy.integrate import quad, simpson
from scipy.special import gamma, gammaincc, iv, kv

from striation.analyses.kinds import KINDS
from striation.materials.design_curves import ASME_AUSTENITIC
from striation.mechanics.fatigue.narrow_band import rayleigh_damage
from tests.cases import actions, analyse, example, refusal, warning_codes, warning_of

KIND = KINDS["thermal-striping"]
EXAMPLE = example("thermal-striping")
CONDUCTIVITY, CAPACITY, MODULUS, EXPANSION, POISSON = 16.0, 4e6, 2e5, 1.6e-5, 0.3
PER_KELVIN = MODULUS * EXPANSION / (1 - POISSON)
STEEL = {
    "thermal_conductivity_w_mk": CONDUCTIVITY,
    "volumetric_heat_capacity_j_m3k": CAPACITY,
    "youngs_modulus_mpa": MODULUS,
    "thermal_expansion_per_k": EXPANSION,
    "poissons_ratio": POISSON,
}
FILM, WALL = 15_000, 0.01
# N = 1e15 / S^4, down to an amplitude that no case here feels.
POWER_LAW = {"type": "table", "cycles": [0.1, 1e15], "stress_amplitude_mpa": [1e4, 1]}
SHORT = {"type": "table", "cycles": [1e2, 1e6], "stress_amplitude_mpa": [2000, 200]}
EN_CURVE = {"type": "en13445_unwelded", "tensile_strength_mpa": 480, "roughness_um": 50}


def sinusoid(frequency=1.0, span=100):
    return {"type": "sinusoid", "temperature_range_k": span, "frequency_hz": frequency}


def spectrum(frequencies, densities):
    return {"type": "spectrum", "frequency_hz": frequencies, "psd_k2_per_hz": densities}


def request(**changes):
    base = {"wall": {"thickness_mm": 1e3 * WALL}, "material": STEEL, "heat_transfer_w_m2k": FILM, "duration_h": 1}
    return base | {"fluctuation": sinusoid(), "fatigue_curve": POWER_LAW} | changes


def run(**changes):
    return analyse(KIND, request(**changes))


def plate_stress(frequency, depth=0.0, wall=WALL, film=FILM, restraint=0.0):
    """Per kelvin, from T = Bi cosh(q (w - z)) / (Bi cosh(q w) + q w sinh(q w)), written so that nothing overflows."""
    q = np.sqrt(2j * np.pi * frequency * CAPACITY / CONDUCTIVITY)
    sinh, cosh = -np.expm1(-2 * q * wall), 1 + np.exp(-2 * q * wall)
    local = np.exp(-q * depth) + np.exp(-q * (2 * wall - depth))
    return PER_KELVIN * ((1 - restraint) * sinh / (q * wall) - local) / (cosh + CONDUCTIVITY * q / film * sinh)


def edge_intensity(stress, depth, wall):
    """Bueckner's weight function, as Kamaya gives it, with x = a (1 - u^2)."""
    s, u = depth / wall, np.linspace(0, 1, 4001)
    m1, m2 = 0.6147 + 17.1844 * s**2 + 8.7822 * s**6, 0.2502 + 3.2889 * s**2 + 70.0444 * s**6
    return abs(math.sqrt(8 * depth / math.pi) * simpson(stress(depth * (1 - u**2)) * (1 + m1 * u**2 + m2 * u**4), x=u))


def test_the_example_gives_the_independent_solution():
    analysis = analyse(KIND, EXAMPLE)
    result, table = analysis["result"], analysis["result"]["intensity_by_depth"]
    assert result["stress_range_mpa"] == pytest.approx(257.858, rel=2e-4)
    assert result["usage"] == pytest.approx(0.371002, rel=2e-3)
    assert result["years_to_usage_one"] == pytest.approx(100 / 8_766 / 0.371002, rel=2e-3)
    assert result["arrest_depth_mm"] == pytest.approx(3.65756, rel=2e-3)
    assert table["depth_mm"] == pytest.approx(0.2 * np.arange(1, 101))
    assert [table["k_range_mpa_sqrt_m"][row] for row in (1, 19)] == pytest.approx([8.2996, 4.69506], rel=5e-4)
    assert result["mean_temperature_c"] is None
    assert warning_codes(analysis) == {"arrested_crack", "unverified_source"}


@pytest.mark.parametrize(
    ("wall", "film", "frequency", "restraint"),
    [(0.01, 1e3, 5, 0), (0.005, 100, 1e-3, 0), (0.01, 1e6, 0.1, 0.5), (0.15, 15e3, 10, 0)],
)
def test_a_plate_follows_its_closed_form(wall, film, frequency, restraint):
    given = {"thickness_mm": 1e3 * wall, "membrane_restraint": restraint}
    analysis = run(wall=given, heat_transfer_w_m2k=film, fluctuation=sinusoid(frequency))
    result, table = analysis["result"], analysis["result"]["stress_by_frequency"]

    def stress(at, depth=0.0):
        return 100 * plate_stress(at, depth, wall, film, restraint)

    assert result["stress_range_mpa"] == pytest.approx(abs(stress(frequency)), rel=5e-4)
    assert table["stress_range_mpa"] == pytest.approx(abs(stress(np.array(table["frequency_hz"]))), rel=5e-4)
    fine = np.geomspace(1e-5, 1e2, 20_000)
    assert result["worst_frequency_hz"] == pytest.approx(fine[abs(stress(fine)).argmax()], rel=0.01)
    assert result["worst_stress_range_mpa"] == pytest.approx(abs(stress(fine)).max(), rel=5e-4)
    for row in (0, 9, 99):
        expected = edge_intensity(lambda depth: stress(frequency, depth), (row + 1) * wall / 200, wall)
        assert result["intensity_by_depth"]["k_range_mpa_sqrt_m"][row] == pytest.approx(expected, rel=1e-3)
    assert "outside_validity" not in warning_codes(analysis)


def test_a_frequency_that_cannot_be_resolved_errs_to_the_safe_side_and_says_so():
    analysis = run(wall={"thickness_mm": 500}, fluctuation=sinusoid(100))
    assert analysis["result"]["stress_range_mpa"] > 100 * abs(plate_stress(100, wall=0.5))
    assert warning_of(analysis, "outside_validity")["pointer"] == "/fluctuation/frequency_hz"


def test_a_fully_restrained_wall_is_worst_at_rest():
    result = run(wall={"thickness_mm": 10, "membrane_restraint": 1})["result"]
    assert (result["worst_frequency_hz"], result["worst_stress_range_mpa"]) == (0, pytest.approx(100 * PER_KELVIN))


@pytest.mark.parametrize(("frequency", "restraint"), [(0.01, 0), (0.01, 1), (2, 0.5)])
def test_a_pipe_follows_bessels_functions_with_axial_stress_for_usage_and_hoop_stress_for_k(frequency, restraint):
    inner, outer, q = 0.02, 0.02 + WALL, np.sqrt(2j * np.pi * frequency * CAPACITY / CONDUCTIVITY)

    def shape(radius):
        return iv(0, q * radius) * kv(1, q * outer) + kv(0, q * radius) * iv(1, q * outer)

    def slope(radius):
        return q * (iv(1, q * radius) * kv(1, q * outer) - kv(1, q * radius) * iv(1, q * outer))

    def integral(radius):
        return (radius * slope(radius) - inner * slope(inner)) / q**2

    scale = 100 * PER_KELVIN / (shape(inner) - CONDUCTIVITY / FILM * slope(inner))
    mean = 2 * integral(outer) / (outer**2 - inner**2)

    def hoop(depth):
        radius = inner + depth
        return scale * (((radius**2 + inner**2) / 2 * mean + integral(radius)) / radius**2 - shape(radius))

    wall = {"thickness_mm": 10, "inner_radius_mm": 20, "membrane_restraint": restraint}
    result = run(wall=wall, fluctuation=sinusoid(frequency))["result"]
    assert result["stress_range_mpa"] == pytest.approx(abs(scale * ((1 - restraint) * mean - shape(inner))), rel=5e-4)
    assert result["stress_range_mpa"] > abs(hoop(0)) * (1 - 5e-4)
    ranges = result["intensity_by_depth"]["k_range_mpa_sqrt_m"]
    assert ranges[39] == pytest.approx(edge_intensity(hoop, 0.002, WALL), rel=1e-3)


@pytest.mark.parametrize(
    ("frequencies", "densities"),
    [
        ([0, 100], [4, 0]),
        ([1e-4, 0.1, 30], [500, 20, 1]),
        ([0, 0.9999, 1, 1.0001, 1e4], [0, 0, 1e6, 0, 0]),
        ([0, 1e-5], [1e7, 1e7]),
    ],
    ids=["from rest", "decades apart", "a narrow peak", "very slow"],
)
def test_a_spectrum_gives_its_moments_and_rayleighs_closed_form(frequencies, densities):
    def moment(order):
        def integrand(at):
            return at**order * np.interp(at, frequencies, densities) * abs(plate_stress(at)) ** 2

        pieces = itertools.pairwise(frequencies)
        return sum(quad(integrand, *ends, epsabs=0, epsrel=1e-7, limit=200)[0] for ends in pieces)

    deviation, frequency = math.sqrt(moment(0)), math.sqrt(moment(2) / moment(0))
    analysis = run(fluctuation=spectrum(frequencies, densities), stress_concentration=50)
    result, peak = analysis["result"], math.sqrt(2) * 50 * deviation
    assert (result["stress_range_mpa"], result["frequency_hz"]) == pytest.approx((6 * deviation, frequency), rel=2e-4)
    assert result["fluid_temperature_range_k"] == pytest.approx(6 * math.sqrt(np.trapezoid(densities, frequencies)))
    usage = 3_600 * frequency * peak**4 * gamma(3) * gammaincc(3, peak**-2) / 1e15
    assert result["usage"] == pytest.approx(usage, rel=1e-3, abs=0)


@pytest.mark.parametrize("deviation", [3, 10, 30, 100, 3_000])
def test_rayleigh_damage_is_exact_across_the_fatigue_limit_and_far_into_the_tail(deviation):
    amplitudes, log_cycles = ASME_AUSTENITIC.amplitudes[::-1], np.log(ASME_AUSTENITIC.cycles[::-1])
    exponents, ends = -np.diff(log_cycles) / np.diff(np.log(amplitudes)), np.append(amplitudes[1:-1], np.inf)

    def integrand(amplitude, start, log_start, exponent):
        log_damage = exponent * math.log(amplitude / start) - log_start
        return amplitude / deviation**2 * math.exp(log_damage - (amplitude / deviation) ** 2 / 2)

    pieces = zip(amplitudes, ends, log_cycles, exponents, strict=False)
    expected = sum(quad(integrand, low, high, (low, *law), epsabs=0)[0] for low, high, *law in pieces)
    assert expected > 0
    assert rayleigh_damage(ASME_AUSTENITIC, deviation) == pytest.approx(expected, rel=1e-6, abs=0)


@pytest.mark.parametrize(("band", "least", "most"), [([0.9, 1.1], 0.95, 1.07), ([0.01, 3], 1.2, 1.7)])
def test_a_spectrum_is_a_little_worse_than_rainflow_on_its_simulation(band, least, most):
    duration, samples = 3_600, 120_000
    frequencies = np.arange(1, samples // 2 + 1) / duration
    amplitudes = np.sqrt(2 * np.interp(frequencies, band, [200, 200], 0, 0) / duration)
    phases = np.exp(2j * np.pi * np.random.default_rng(1).random(len(frequencies)))
    stress = np.fft.irfft(np.append(0, amplitudes * phases * plate_stress(frequencies))) * samples / 2
    turns = stress[1:-1][np.diff(np.sign(np.diff(stress))) != 0]
    stack, ranges = [], []
    for turn in turns.tolist():
        stack.append(turn)
        while len(stack) > 3 and abs(stack[-2] - stack[-3]) <= min(abs(turn - stack[-2]), abs(stack[-3] - stack[-4])):
            ranges.append(abs(stack[-2] - stack[-3]))
            del stack[-3:-1]
    counted = (np.sum((np.array(ranges) / 2) ** 4) + np.sum((np.diff(stack) / 2) ** 4) / 2) / 1e15

    result = run(fluctuation=spectrum(band, [200, 200]))["result"]
    assert result["stress_range_mpa"] == pytest.approx(6 * stress.std(), rel=5e-3)
    assert result["cycles"] == pytest.approx(np.count_nonzero((stress[:-1] < 0) & (stress[1:] >= 0)), rel=0.02)
    assert least < result["usage"] / counted < most


@pytest.mark.parametrize(
    ("threshold", "outcome", "severity"),
    [(50, "no_growth", None), (7, "arrested", None), (3.9, "grows_again", "action"), (1, "not_arrested", None)],
)
def test_the_crack_stops_where_its_range_first_falls_to_the_threshold(threshold, outcome, severity):
    analysis = analyse(KIND, EXAMPLE | {"threshold_mpa_sqrt_m": threshold})
    result = analysis["result"]
    depths, ranges = map(np.array, result["intensity_by_depth"].values())
    assert result["crack_outcome"] == outcome
    assert [each["severity"] for each in analysis["warnings"] if each["code"] == "arrested_crack"] == (
        [severity] if severity else []
    )
    if outcome in ("no_growth", "not_arrested"):
        assert result["arrest_depth_mm"] == (0 if outcome == "no_growth" else None)
    else:
        assert np.interp(result["arrest_depth_mm"], depths, ranges) == pytest.approx(threshold)
        assert (ranges[(depths > 0.3) & (depths < result["arrest_depth_mm"])] > threshold).all()


def test_a_crack_that_stops_before_the_tables_first_depth_is_not_missed():
    result = run(wall={"thickness_mm": 150}, fluctuation=sinusoid(10), threshold_mpa_sqrt_m=1.6)["result"]
    assert max(result["intensity_by_depth"]["k_range_mpa_sqrt_m"]) < 1.6
    at_arrest = edge_intensity(lambda depth: 100 * plate_stress(10, depth, 0.15), result["arrest_depth_mm"] / 1e3, 0.15)
    assert at_arrest == pytest.approx(1.6, rel=0.01)


def test_a_spectrum_says_where_its_rare_cycles_stop_the_crack():
    changes = {"wall": {"thickness_mm": 40}, "fluctuation": spectrum([2, 4], [400, 400])}
    usual, rare = (run(**changes, threshold_mpa_sqrt_m=threshold) for threshold in (6, 6 * 6 / 10))
    assert 0 < usual["result"]["arrest_depth_mm"] < rare["result"]["arrest_depth_mm"]
    assert f"stops at {rare['result']['arrest_depth_mm']:.3g} mm" in warning_of(usual, "arrested_crack")["detail"]


def test_a_restrained_pipe_warns_of_the_crack_that_runs_round_it():
    wall = {"thickness_mm": 10, "inner_radius_mm": 100, "membrane_restraint": 1}
    analysis = run(wall=wall, fluctuation=sinusoid(0.001, 50), threshold_mpa_sqrt_m=5)
    assert analysis["result"]["arrest_depth_mm"] == 0
    assert warning_of(analysis, "arrested_crack")["pointer"] == "/wall/membrane_restraint"


def test_properties_and_the_modulus_of_the_curve_are_read_at_the_mean_temperature():
    table = {"temperature_c": [20, 420], "youngs_modulus_mpa": [2e5, 1.6e5], "thermal_conductivity_w_mk": [12, 20]}
    material = {name: value for name, value in STEEL.items() if name not in table} | {"by_temperature": table}
    result, stress = run(material=material, mean_temperature_c=220)["result"], 100 * abs(plate_stress(1))
    assert result["stress_range_mpa"] == pytest.approx(0.9 * stress, rel=5e-4)
    assert result["usage"] == pytest.approx(3_600 * (stress / 2) ** 4 / 1e15, rel=2e-3)


def test_the_european_curve_takes_its_factor_from_the_metals_swing():
    result = run(fatigue_curve=EN_CURVE, mean_temperature_c=300)["result"]
    celsius = 300 + 25 * abs(plate_stress(1, restraint=1)) / PER_KELVIN
    factor = 1.03 - 1.5e-4 * celsius - 1.5e-6 * celsius**2
    assert result["stress_amplitude_mpa"] == pytest.approx(50 * abs(plate_stress(1)) / factor, rel=5e-4)


@pytest.mark.parametrize(
    "changes",
    [{"material": {"name": "sus316"}}, {"material": {"name": "carbon-steel"}}, {"fatigue_curve": EN_CURVE}],
    ids=["sus316", "carbon-steel", "en13445"],
)
def test_with_no_mean_temperature_the_worst_is_taken_and_said(changes):
    assumed = run(**changes)
    assert warning_of(assumed, "assumed_value")["pointer"] == "/mean_temperature_c"
    assert actions(assumed) == set()
    assert analyse(KIND, assumed["input"]) == assumed
    for celsius in (20, 130, 260, 330):
        given = run(**changes, mean_temperature_c=celsius)
        assert "assumed_value" not in warning_codes(given)
        assert given["result"]["usage"] < 1.02 * assumed["result"]["usage"]
        ranges = [np.array(each["result"]["intensity_by_depth"]["k_range_mpa_sqrt_m"]) for each in (given, assumed)]
        assert (ranges[0] < 1.01 * ranges[1]).all()


@pytest.mark.parametrize("fluctuation", [sinusoid(span=10), spectrum([1, 2], [1e-3, 1e-3])])
def test_a_life_that_never_ends_is_null(fluctuation):
    result = run(fluctuation=fluctuation, fatigue_curve={"type": "asme_austenitic"})["result"]
    assert (result["usage"], result["years_to_usage_one"], result["stop_reason"]) == (0, None, "no_damage")


@pytest.mark.parametrize(
    ("changes", "code"),
    [
        ({"fatigue_curve": SHORT}, "below_curve"),
        ({"fatigue_curve": SHORT, "fluctuation": spectrum([1, 2], [500, 500])}, "below_curve"),
        ({"material": {"name": "sus304"}, "fatigue_curve": {"type": "asme_ferritic"}}, "wrong_steel_family"),
        ({"fluctuation": sinusoid(0.05, 200)}, "plasticity_ignored"),
        ({"mean_temperature_c": 360}, "outside_validity"),
        ({"stress_concentration": 2, "threshold_mpa_sqrt_m": 50}, "concentration_not_on_crack"),
    ],
)
def test_what_may_be_unsafe_is_an_action(changes, code):
    assert actions(run(**changes)) == {code}


def test_more_cycles_than_the_curve_shows_are_pointed_out():
    curve = {"type": "table", "cycles": [1e2, 1e7], "stress_amplitude_mpa": [2000, 120]}
    assert warning_codes(run(fatigue_curve=curve)) == set()
    assert warning_codes(run(fatigue_curve=curve, duration_h=1e5)) == {"outside_validity"}


@pytest.mark.parametrize(
    ("changes", "pointer"),
    [
        ({"fluctuation": spectrum([0, 1], [0, 0])}, "/fluctuation/psd_k2_per_hz"),
        ({"fluctuation": spectrum([0, 1], [1e9, 1e9])}, "/fluctuation/psd_k2_per_hz"),
        ({"fluctuation": spectrum([0, 1, 2], [1, 1])}, "/fluctuation/psd_k2_per_hz"),
        ({"fluctuation": spectrum([0, 2, 1], [1, 1, 1])}, "/fluctuation/frequency_hz/2"),
        ({"fluctuation": sinusoid(0)}, "/fluctuation/frequency_hz"),
        ({"mean_temperature_c": -250}, "/mean_temperature_c"),
        ({"wall": {"thickness_mm": 2_000}, "heat_transfer_w_m2k": 1e7}, "/heat_transfer_w_m2k"),
    ],
)
def test_bad_input_is_refused_at_its_field(changes, pointer):
    assert list(refusal(KIND, request(**changes))) == [pointer]


def test_a_sweep_over_frequency_follows_the_closed_form():
    frequencies = [0.01, 0.1, 1]
    document = {
        "analysis": {"kind": KIND.name, "input": request()},
        "vary": [{"pointer": "/fluctuation/frequency_hz", "values": frequencies}],
        "outputs": ["/stress_range_mpa"],
    }
    outputs = [case["outputs"][0] for case in analyse(KINDS["sweep"], document)["result"]["cases"]]
    assert outputs == pytest.approx(100 * abs(plate_stress(np.array(frequencies))), rel=5e-4)
