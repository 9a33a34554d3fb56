"""The filters of both sensors, against closed forms and forward solutions of the wall."""

import copy
import math
from itertools import pairwise

import numpy as np
import pytest
from pydantic import TypeAdapter, ValidationError
from scipy.interpolate import CubicSpline
from scipy.special import iv, kv

from striation.analyses.inputs import walls
from striation.mechanics.monitoring.channels import Channels, in_turn
from striation.mechanics.monitoring.outer_wall import OuterWall, resolution
from striation.mechanics.monitoring.sensor_lag import NEGLIGIBLE_K, SensorLag
from striation.mechanics.thermal.transient import transient
from striation.mechanics.wall import Section, Solid
from striation_schemas.sensors import Sensor
from striation_schemas.wall_materials import WallMaterial
from tests.nonlinear_solution import NonlinearWall
from tests.slow_solution import CAPACITY, CONDUCTIVITY, STRESS_PER_KELVIN

STAINLESS = Solid(CONDUCTIVITY, CAPACITY, STRESS_PER_KELVIN)
PLATE, PIPE = Section(0.025), Section(0.025, 0.15)
YEAR = 3.15e7


def steel(name):
    return walls.filled_material(WallMaterial(name=name))


def outer_wall(section, solid=STAINLESS, noise=0.1, time_constant=0.0):
    width = resolution(section, solid, noise, time_constant)
    return OuterWall(section, solid, 10 * solid.conductivity / section.thickness, width, time_constant)


def undone(sensor, log, cuts=()):
    memory, pieces = sensor.start(), []
    for start, end in pairwise([0, *cuts, len(log)]):
        pieces += sensor.undo(memory, log[start:end])
        # As after each analysis, which must not disturb the next.
        rest, memory = list(sensor.finish(memory)), copy.deepcopy(memory)
    assert all(len(piece) for piece in pieces + rest)
    return in_turn(pieces + rest)


def rough_log(seed, start=0.0, count=150):
    """With steps from a millisecond to a year."""
    random = np.random.default_rng(seed)
    steps = random.choice([1e-3, 1, 2.5, 7.3, 200, YEAR], count, p=[0.1, 0.4, 0.2, 0.2, 0.08, 0.02])
    celsius = 300 + np.cumsum(random.normal(0, 1, count) * np.minimum(steps, 40)).round(2)
    return Channels(start + np.cumsum(steps), celsius, random.uniform(0, 20, count), random.uniform(-5, 5, count))


@pytest.mark.parametrize("start", [0.0, 1.7e9])
@pytest.mark.parametrize("name", ["lag", "constant", "2.25cr-1mo"])
def test_cuts_change_nothing_and_other_channels_keep_their_corners(name, start):
    solid = walls.solid(steel(name)) if name == "2.25cr-1mo" else STAINLESS
    sensor = SensorLag(20.0) if name == "lag" else outer_wall(PIPE, solid, time_constant=2.0)
    log = rough_log(1, start)
    whole = undone(sensor, log)
    assert np.diff(whole.times).min() > 5e-7
    assert len(whole) < 15 * len(log) < log.times[-1] - log.times[0]
    for cuts in (range(1, len(log)), [3, 70, 71]):
        for field, values in vars(undone(sensor, log, cuts)).items():
            expected = getattr(whole, field)
            assert values == (None if expected is None else pytest.approx(expected, rel=0, abs=1e-7))
    covered = log[: np.searchsorted(log.times, whole.times[-1])]
    assert len(covered) > 100
    for field in ("pressure", "flow"):
        along = np.interp(covered.times, whole.times, getattr(whole, field))
        assert along == pytest.approx(getattr(covered, field), abs=0.01)


@pytest.mark.parametrize("time_constant", [0.0, 1e-9, 0.01, 8.0, 20.0, 3_600.0])
def test_the_lag_is_its_formula_at_every_moment(time_constant):
    log, reach = rough_log(2), time_constant / 8
    fluid = undone(SensorLag(time_constant), log)
    times = np.concatenate([log.times + shift for shift in (-reach, -0.3, 0, 0.4, reach)])
    before, now, after = (np.interp(times + shift, log.times, log.temperature) for shift in (-reach, 0, reach))
    expected = now + 4 * (after - before)
    assert np.interp(times, fluid.times, fluid.temperature) == pytest.approx(expected, abs=NEGLIGIBLE_K)
    assert fluid.temperature[[0, -1]] == pytest.approx(log.temperature[[0, -1]], abs=1e-5)


def test_a_lagged_step_returns_as_a_ramp_of_a_quarter_of_the_lag():
    times = np.arange(-20, 300, 0.1)
    fluid = undone(SensorLag(20.0), Channels(times, 100 + 180 * np.exp(-np.maximum(times, 0) / 20)))
    # From tau/8 after the step, this share of the exponential is left.
    left = math.exp(-1 / 8) * (1 - 8 * math.sinh(1 / 8))
    found = np.interp([-2.5, 0, 2.5, 250], fluid.times, fluid.temperature)
    assert found == pytest.approx([280, 280 + 720 * math.expm1(-1 / 8), 100 + 180 * left, 100], abs=1e-3)
    assert len(fluid) < len(times) + 5


def test_a_smooth_log_gains_no_corners():
    times = np.arange(1_000.0)
    assert len(undone(SensorLag(7.0), Channels(times, 300 + 50 * np.cos(times * np.pi / 999)))) <= len(times) + 2


def conduction_gain(section, rates):
    q, inner = np.sqrt(1j * rates * CAPACITY / CONDUCTIVITY), section.inner_radius
    if math.isinf(inner):
        return np.cosh(q * section.thickness)
    outer = q * (inner + section.thickness)
    return outer * (iv(0, q * inner) * kv(1, outer) + kv(0, q * inner) * iv(1, outer))


@pytest.mark.parametrize("section", [PLATE, PIPE, Section(0.025, 0.0025)])
@pytest.mark.parametrize(("noise", "time_constant"), [(0.001, 0.0), (0.1, 5.0), (2.0, 0.0)])
def test_the_greatest_gain_makes_the_noise_3_k(section, noise, time_constant):
    width = resolution(section, STAINLESS, noise, time_constant)
    rates = np.linspace(0.01, 8, 2_000) / width
    x = (rates * width) ** 2 / 2
    gains = conduction_gain(section, rates) * (1 + 1j * rates * time_constant) * (1 + x) * np.exp(-x)
    assert np.abs(gains).max() * noise == pytest.approx(3, rel=1e-3)


@pytest.mark.parametrize(("periods", "kept"), [(6, 0.895), (3.4, 0.491), (2.3, 0.113)])
@pytest.mark.parametrize("section", [PLATE, PIPE])
def test_the_share_of_a_swing_that_is_kept(section, periods, kept):
    sensor = outer_wall(section, time_constant=3.0)
    rate, times = 2 * np.pi / (periods * sensor.resolution), np.arange(0, 300, 0.05)
    log = (10 * np.exp(1j * rate * times) / conduction_gain(section, rate) / (1 + 3j * rate)).real
    bore = undone(sensor, Channels(times, log))
    later = times[(times > 60) & (times < 250)]
    waves = np.column_stack([np.cos(rate * later), np.sin(rate * later)])
    fitted = np.linalg.lstsq(waves, np.interp(later, bore.times, bore.temperature))[0]
    assert fitted == pytest.approx([10 * kept, 0], abs=0.02)


def test_a_steady_ramp_has_its_closed_form_with_no_grid_along_it():
    sensor, slope = outer_wall(PLATE), 0.01
    bore = undone(sensor, Channels(np.array([0, 4e4, 4e4 + 10 * YEAR]), np.array([20.0, 420, 420])))
    lead = slope * CAPACITY / CONDUCTIVITY * PLATE.thickness**2
    assert np.interp(2e4, bore.times, bore.temperature) == pytest.approx(220 + lead / 2, abs=1e-3)
    assert np.interp(2e4, bore.times, bore.equivalent) == pytest.approx(220 + lead / 2 + lead / 10, abs=1e-3)
    assert bore.equivalent[[0, -1]] == pytest.approx([20, 420], abs=1e-8)
    assert len(bore) < 200


def test_a_long_ramp_follows_the_diffusivity():
    solid = walls.solid(steel("2.25cr-1mo"))
    bore = undone(outer_wall(PLATE, solid), Channels(np.array([0, 5e3, 6e3]), np.array([50.0, 550, 550])))
    times = np.linspace(500, 4_500, 9)
    factors = solid.curves.at(50 + times / 10)
    slowness = solid.heat_capacity * factors.heat_capacity / (solid.conductivity * factors.conductivity)
    leads = np.interp(times, bore.times, bore.temperature) - (50 + times / 10)
    assert leads == pytest.approx(0.1 * slowness * PLATE.thickness**2 / 2, rel=0.01)


@pytest.mark.parametrize(
    ("name", "radius", "fluid"),
    [
        ("sus316", None, [40, 320]),
        ("2.25cr-1mo", 0.1, [550, 250]),
        ("2.25cr-1mo", None, [250, 550]),
        ("mod-9cr-1mo", 0.1, [580, 380]),
    ],
)
def test_a_noisy_shock_gives_the_range_of_a_forward_solution(name, radius, fluid):
    material, section = steel(name), Section(0.04, radius or math.inf)
    sensor = outer_wall(section, walls.solid(material))
    truth = NonlinearWall(material.by_temperature.model_dump(), 0.04, 8_000, radius, cells=24)
    truth.follow(np.array([0.0, 40.0]), np.array(fluid, float), 25 * sensor.resolution)
    times = np.arange(-60, truth.times[-1])
    log = CubicSpline(truth.times, truth.temperatures[-1])(np.maximum(times, 0))
    bore = undone(sensor, Channels(times, log + np.random.default_rng(1).normal(0, 0.1, len(times))))

    driving = bore.equivalent
    solid = sensor.solid.through(driving[0], (driving.min(), driving.max()))
    response = transient(section, solid, sensor.heat_transfer, bore.times, driving)
    found = response.sampled(response.modes.stress(np.zeros(1)))[0]
    true = truth.pipe_stresses()[0] if radius else truth.plate_stresses()
    assert np.ptp(found) == pytest.approx(np.ptp(true[0]), rel=0.03)


@pytest.mark.parametrize("thickness", [1e-4, 2.0])
@pytest.mark.parametrize("radius_ratio", [0.1, 9_999, 1e10])
@pytest.mark.parametrize(("noise", "time_constant"), [(0.001, 0.0), (3.0, 3_600.0), (10.0, 0.0)])
def test_a_steady_log_stays_steady_at_the_bounds(thickness, radius_ratio, noise, time_constant):
    sensor = outer_wall(Section(thickness, radius_ratio * thickness), noise=noise, time_constant=time_constant)
    bore = undone(sensor, Channels(np.array([0, YEAR]), np.full(2, 300.0)))
    assert bore.equivalent == pytest.approx(300, abs=1e-6)


@pytest.mark.parametrize("sensor", [{"type": "outer_wall", "noise_k": 0}, {"type": "fluid", "time_constant_s": -1}])
def test_an_impossible_sensor_is_refused(sensor):
    with pytest.raises(ValidationError, match="greater than or equal"):
        TypeAdapter(Sensor).validate_python(sensor)
