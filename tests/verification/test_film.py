"""Films that follow the flow, against IAPWS's check values and the correlation written out with CoolProp's states."""

import math

import numpy as np
import pytest

from striation.analyses.core.kind import Context
from striation.analyses.inputs.films import check_film, describe_film, mechanics_film
from striation.analyses.inputs.materials import filled_material
from striation.errors import RequestError
from striation.mechanics.monitoring import water
from striation.mechanics.monitoring.channels import ATMOSPHERE, Channels, in_turn
from striation.mechanics.monitoring.film import FilmFindings, rehearse_films
from striation_schemas.films import FlowScaledFilm, GnielinskiFilm
from striation_schemas.walls import Wall, WallMaterial

PIPE = Wall(thickness_mm=30, inner_radius_mm=150)
GNIELINSKI = GnielinskiFilm(type="gnielinski", minimum_w_m2k=300)
SCALED = FlowScaledFilm(type="flow_scaled", reference_w_m2k=12_000, reference_flow_kg_s=150, minimum_w_m2k=250)
BOILING_AT_10_MPA = 584.149488 - 273.15
"""IAPWS-IF97's check value."""
GAUGE_10_MPA = 10 - ATMOSPHERE


def log(*columns):
    """Times, temperatures, gauge pressures and flows."""
    return Channels(*(np.array(column, dtype=float) for column in np.broadcast_arrays(*columns)))


def follow(film, block, wall=PIPE):
    findings = FilmFindings()
    first, *others = mechanics_film(film, wall).along(block, findings)
    return in_turn([first, *(piece[1:] for piece in others)]), findings


def by_hand(viscosity, conductivity, prandtl, flow):
    reynolds = np.maximum(4 * np.abs(flow) / (math.pi * 0.3 * viscosity), 1000)
    eighth = (0.790 * np.log(reynolds) - 1.64) ** -2 / 8
    nusselt = eighth * (reynolds - 1000) * prandtl / (1 + 12.7 * np.sqrt(eighth) * (prandtl ** (2 / 3) - 1))
    return np.maximum(nusselt * conductivity / 0.3, 300)


def if97(outputs, *state):
    # Imported here, so that only the process that runs these tests pays for it.
    from CoolProp.CoolProp import PropsSI

    return np.array(PropsSI(outputs, *state, "IF97::Water")).T


def direct(block):
    """Gnielinski's film with no table, and the better saturated phase within 2 K of saturation."""
    pascals, kelvin, outputs = (block.pressure + ATMOSPHERE) * 1e6, block.temperature + 273.15, ["V", "L", "Prandtl"]
    film = by_hand(*if97(outputs, "T", kelvin, "P", pascals), block.flow)
    boiling = if97("T", "P", np.minimum(pascals, 21e6), "Q", 0)
    for at in np.flatnonzero((np.abs(kelvin - boiling) <= 2) & (pascals <= 21e6)):
        film[at] = max(by_hand(*if97(outputs, "P", pascals[at], "Q", dryness), block.flow[at]) for dryness in (0, 1))
    return film


def warnings_of(film, findings):
    context = Context()
    describe_film(film, findings, context)
    return [warning for warning in context.warnings if warning.code != "unverified_source"]


@pytest.mark.parametrize(
    ("megapascals", "viscosity", "conductivity", "specific_heat"),
    [(20, 70.9051068e-6, 0.481485195, 7634.33705), (50, 84.1527945e-6, 0.545038940, 5320.47725)],
)
def test_the_check_values_of_iapws_r15_at_620_k(megapascals, viscosity, conductivity, specific_heat):
    followed, _ = follow(GNIELINSKI, log([0, 1], 620 - 273.15, megapascals - ATMOSPHERE, 100))
    expected = by_hand(viscosity, conductivity, viscosity * specific_heat / conductivity, 100)
    assert followed.film == pytest.approx(expected, rel=1e-3)


@pytest.mark.parametrize(("megapascals", "kelvin"), [(0.1, 372.755919), (1, 453.035632), (10, 584.149488)])
def test_the_saturation_temperatures_of_if97(megapascals, kelvin):
    assert water.saturation(np.array([float(megapascals)])) + 273.15 == pytest.approx(kelvin, abs=0.02)


@pytest.mark.parametrize("lowest", [0.0011, 0.09, 4, 16, 30, 85])
def test_random_states_match_coolprop(lowest):
    random = np.random.default_rng(1)
    pressures = lowest * random.uniform(1, 1.15, 400) - ATMOSPHERE
    block = log(0, random.uniform(0, 800, 400), pressures, random.uniform(-200, 200, 400))
    assert follow(GNIELINSKI, block)[0].film == pytest.approx(direct(block), rel=4e-3)


def test_a_feedwater_nozzle():
    _, findings = follow(GNIELINSKI, log([0, 1800, 6400, 6430], [50, 225, 225, 215], [7, 7, 7, 7.5], [0, 130, 130, 20]))
    assert (findings.min_film, findings.max_film) == pytest.approx((300, 10_064.7), rel=1e-3)
    assert not warnings_of(GNIELINSKI, findings)


@pytest.mark.parametrize(
    ("temperatures", "pressures", "flows", "tolerance"),
    [
        pytest.param([270, 5], 7, [-40, 130], 2.5e-3, id="a flow that turns"),
        pytest.param([500, 40], [7, 7.5], 100, 2.5e-3, id="through saturation"),
        pytest.param(285, [6, 8], [100, 30], 2.5e-3, id="through saturation by pressure"),
        pytest.param([300, 480], 25, 100, 1e-2, id="over the supercritical peak"),
    ],
)
def test_the_film_is_straight_between_the_samples(temperatures, pressures, flows, tolerance):
    block = log([0, 600], temperatures, pressures, flows)
    followed, _ = follow(GNIELINSKI, block)
    dense = block.at(np.linspace(0, 1, 701))
    assert np.interp(dense.times, followed.times, followed.film) == pytest.approx(direct(dense), rel=tolerance)
    assert followed.temperature == pytest.approx(np.interp(followed.times, block.times, block.temperature))
    assert len(followed) < 150


@pytest.mark.parametrize("exponent", [0, 0.5, 0.8, 2])
def test_a_scaled_film_through_its_floor(exponent):
    film = SCALED.model_copy(update={"exponent": exponent})
    block = Channels(np.array([0.0, 60.0]), np.array([290.0, 80.0]), flow=np.array([150.0, -150.0]))
    followed, _ = follow(film, block)
    dense = block.at(np.linspace(0, 1, 20_001))
    expected = np.maximum(12_000 * np.abs(dense.flow / 150) ** exponent, 250)
    np.testing.assert_allclose(np.interp(dense.times, followed.times, followed.film), expected, rtol=2e-3)
    assert followed.pressure is None


@pytest.mark.parametrize("film", [SCALED, GNIELINSKI])
def test_the_floor_ends_at_about_the_floor_flow(film):
    flow = mechanics_film(film, PIPE).floor_flow
    followed, _ = follow(film, log(0, 280, 7, [0.95 * flow, 1.05 * flow]))
    assert followed.film[0] == film.minimum_w_m2k < followed.film[1]


def test_a_share_of_the_flow():
    quarter, _ = follow(GNIELINSKI.model_copy(update={"flow_fraction": 0.25}), log([0, 1], 225, 7, 520))
    assert quarter.film == pytest.approx(10_064.7, rel=1e-3)


def test_a_wild_log_comes_in_pieces_and_may_be_cut_anywhere():
    random = np.random.default_rng(2)
    times = 1.7e9 + np.cumsum(random.choice([0, 1, 600], 900))
    block = log(times, random.uniform(-20, 850, 900), random.uniform(6, 8, 900), random.normal(0, 100, 900))
    sizes = [len(piece) for piece in mechanics_film(GNIELINSKI, PIPE).along(block, FilmFindings())]
    assert len(sizes) > 1
    assert max(sizes) < 10_000
    whole, _ = follow(GNIELINSKI, block)
    cut = in_turn([follow(GNIELINSKI, block[:334])[0], follow(GNIELINSKI, block[333:])[0][1:]])
    for name in ("times", "temperature", "pressure", "flow", "film"):
        np.testing.assert_allclose(getattr(cut, name), getattr(whole, name), rtol=1e-12)
    assert np.diff(whole.times).min() == 0


@pytest.mark.parametrize("temperature", [220, BOILING_AT_10_MPA, 540])
def test_noise_adds_no_samples_and_a_drum_does_not_flicker(temperature):
    noise = np.random.default_rng(3).normal(size=(3, 5_000))
    block = log(np.arange(5_000), temperature + 0.3 * noise[0], GAUGE_10_MPA + 0.02 * noise[1], 100 + noise[2])
    followed, findings = follow(GNIELINSKI, block)
    assert len(followed) == len(block)
    assert findings.max_film < 1.1 * findings.min_film


@pytest.mark.parametrize(
    ("temperature", "pressure", "edge", "said"),
    [
        (-5, 7, (0, 7), "-5 °C"),
        (900, 7, (800, 7), "900 °C"),
        (300, 120, (300, 100 - ATMOSPHERE), "120.1 MPa"),
        (300, -0.2, (300, 0.001 - ATMOSPHERE), "-0.09868 MPa"),
    ],
)
def test_states_beyond_if97_are_held_and_warned_of(temperature, pressure, edge, said):
    followed, findings = follow(GNIELINSKI, log([0, 1], temperature, pressure, 20))
    assert followed.film == pytest.approx(follow(GNIELINSKI, log([0, 1], *edge, 20))[0].film)
    (warning,) = warnings_of(GNIELINSKI, findings)
    assert (warning.code, warning.severity) == ("outside_validity", "caution")
    assert said in warning.detail


@pytest.mark.parametrize(
    ("film", "state", "said"),
    [
        (GNIELINSKI, (540, 17, 100), "Reynolds number reaches"),
        (GNIELINSKI.model_copy(update={"minimum_w_m2k": 10}), (20, 7, [0, 5]), "Reynolds number falls"),
        (GNIELINSKI, ([370, 380], 22.1, 10), "Prandtl number"),
        (GNIELINSKI, (20, 7, 0.1), "never lifts"),
        (SCALED, (20, 7, 1e9), "held at 10,000,000"),
    ],
)
def test_a_stretched_film_is_warned_of(film, state, said):
    (warning,) = warnings_of(film, follow(film, log([0, 60], *state))[1])
    assert warning.code == "outside_validity"
    assert said in warning.detail


@pytest.mark.parametrize(
    ("film", "superheat", "bore", "pressure", "severities"),
    [
        (GNIELINSKI, 30, -20, GAUGE_10_MPA, ["action"]),
        (GNIELINSKI, -30, 1, GAUGE_10_MPA, ["action"]),
        (GNIELINSKI, -1.9, -5, GAUGE_10_MPA, ["caution"]),
        (GNIELINSKI, -2.1, -50, GAUGE_10_MPA, []),
        (GNIELINSKI, 100, 1, GAUGE_10_MPA, []),
        (GNIELINSKI, 150, -20, 25, []),
        (SCALED, 30, -20, GAUGE_10_MPA, []),
    ],
)
def test_two_phases_are_an_action_only_where_they_can_matter(film, superheat, bore, pressure, severities):
    findings = FilmFindings(min_film=300, max_film=5_000)
    # The second point is a large difference in cold water, which must not count.
    fluid, metal = BOILING_AT_10_MPA + np.array([[superheat, -250], [bore, -100]])
    mechanics_film(film, PIPE).note_phases(findings, fluid, metal, np.array([pressure, GAUGE_10_MPA]))
    found = [(warning.code, warning.severity) for warning in warnings_of(film, findings)]
    assert found == [("two_phase_ignored", severity) for severity in severities]


@pytest.mark.parametrize(
    ("film", "wall", "pointer"),
    [
        (GNIELINSKI, Wall(thickness_mm=30), "/wall/inner_radius_mm"),
        (SCALED.model_copy(update={"reference_w_m2k": 1e7}), Wall(thickness_mm=900), "/heat_transfer/reference_w_m2k"),
        (SCALED.model_copy(update={"minimum_w_m2k": 1}), Wall(thickness_mm=0.1), "/heat_transfer/minimum_w_m2k"),
    ],
)
def test_a_film_that_the_wall_cannot_have_is_refused(film, wall, pointer):
    material = filled_material(WallMaterial(name="austenitic-stainless"))
    check_film(film.model_copy(update={"minimum_w_m2k": 300}), PIPE, material)
    with pytest.raises(RequestError) as refusal:
        check_film(film, wall, material)
    assert [error.pointer for error in refusal.value.errors] == [pointer]


def test_the_rehearsal_fills_no_row_of_the_table():
    filled = np.count_nonzero(water.TABLE.dividing)
    rehearse_films()
    assert np.count_nonzero(water.TABLE.dividing) == filled
