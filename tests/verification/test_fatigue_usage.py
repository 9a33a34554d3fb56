"""Usage against closed forms and finite volumes."""

import math
from datetime import datetime, timedelta

import numpy as np
import pytest

from striation.analyses import fatigue_curve
from striation.analyses.fatigue_usage import KIND
from striation.materials.design_curves import ferritic_factor, stainless_factor
from tests.cases import actions, analyse, refusal, warning_codes, warning_of
from tests.histories.usage import CUBIC, REQUEST, analysed, counted, marched_wall, trips, usage, wandering
from tests.slow_solution import STRESS_PER_KELVIN
from tests.walls import PARIS, edge

MODULUS = 198_500
HOT = {"constant_properties"}
# So thin that it has the fluid's temperature, and held, so that its stress is STRESS_PER_KELVIN times the cooling.
FOIL = {"wall": {"thickness_mm": 0.1, "membrane_restraint": 1}, "heat_transfer_w_m2k": 1e7}


def one_cycle(amplitude, **changes):
    """The foil through one whole cycle of this elastic amplitude."""
    cooling = 2 * amplitude / STRESS_PER_KELVIN
    fluid = np.interp(np.arange(24), [0, 10, 12, 22], [300, 300 - cooling, 300 - cooling, 300])
    return analysed(10 * np.arange(24), fluid, **FOIL | changes)


def test_five_trips_with_peaks_between_the_samples():
    result = usage(*trips(5))
    assert result["max_stress_range_mpa"] == pytest.approx(1332.77, rel=0.005)
    assert result["usage"] == pytest.approx(0.00313158, rel=0.005)
    # Repeated, the trips make five whole cycles, between the curve's 745 MPa at 1,000 cycles and 590 MPa at 2,000.
    allowed = 1_000 * 2 ** (math.log(745 / (1332.77 / 2 * 195_000 / MODULUS)) / math.log(745 / 590))
    assert result["years_to_usage_one"] == pytest.approx(30_100 / (365.25 * 86_400) * allowed / 5, rel=0.005)
    assert result["damaging_cycles"] == 5.5
    assert max(result["surface_stress"]["stress_mpa"]) == pytest.approx(1332.77 / 2, rel=0.005)


@pytest.mark.parametrize(
    ("wall", "heat_transfer"),
    [
        ({"thickness_mm": 40}, 10_000),
        ({"thickness_mm": 8}, 500),
        ({"thickness_mm": 150}, 50_000),
        ({"thickness_mm": 20, "membrane_restraint": 0.5, "bending_restraint": 0.3}, 10_000),
        ({"thickness_mm": 40, "inner_radius_mm": 40}, 10_000),
        ({"thickness_mm": 25, "inner_radius_mm": 150, "membrane_restraint": 0.4}, 5_000),
    ],
    ids=str,
)
def test_an_irregular_log_agrees_with_finite_volumes(wall, heat_transfer):
    times, fluid = wandering(1)
    slow = marched_wall(wall["thickness_mm"], wall.get("inner_radius_mm"), heat_transfer)
    restraints = {name: share for name, share in wall.items() if name.endswith("restraint")}
    lows, highs, counts = counted(slow.stresses(times, fluid, **restraints)[0])

    result = usage(times, fluid, wall=wall, heat_transfer_w_m2k=heat_transfer, fatigue_curve=CUBIC)
    assert result["max_stress_range_mpa"] == pytest.approx(max(highs - lows), rel=0.002)
    assert result["usage"] == pytest.approx(counts @ ((highs - lows) / 2) ** 3 / 1e12, rel=0.005)


def test_a_pipe_tends_to_the_plate():
    walls = [{"thickness_mm": 40, "inner_radius_mm": radius} for radius in (40, 400, 4e5, None)]
    thick, thin, huge, plate = (usage(*trips(2), wall=wall)["usage"] for wall in walls)
    assert thick > thin > plate
    assert huge == pytest.approx(plate, rel=1e-4)


@pytest.mark.parametrize(
    ("curve", "modulus", "amplitude", "cycles"),
    [
        ("asme_austenitic", 195_000, 368, 1e4),
        ("asme_austenitic", 195_000, 102, 5e6),
        ("asme_austenitic", 195_000, math.sqrt(745 * 590), math.sqrt(1e3 * 2e3)),
        ("asme_ferritic", 207_000, 572, 1e3),
        ("asme_ferritic", 207_000, math.sqrt(86 * 77), math.sqrt(1e6 * 1e7)),
    ],
)
def test_the_amplitude_has_the_concentration_and_the_ratio_of_moduli(curve, modulus, amplitude, cycles):
    analysis = one_cycle(amplitude / 2.5 * MODULUS / modulus, fatigue_curve={"type": curve}, stress_concentration=2.5)
    assert analysis["result"]["max_stress_amplitude_mpa"] == pytest.approx(amplitude, rel=1e-6)
    assert analysis["result"]["usage"] == pytest.approx(1 / cycles, rel=1e-4)
    assert "unverified_source" in warning_codes(analysis)


def test_a_table_does_no_damage_below_its_end_and_warns_above_its_start():
    table = {"type": "table", "cycles": [1e3, 1e5], "stress_amplitude_mpa": [100, 10]}
    below, within, above = (one_cycle(amplitude, fatigue_curve=table) for amplitude in (9.9, 50, 125))
    assert [below["result"][name] for name in ("usage", "years_to_usage_one", "stop_reason")] == [0, None, "no_damage"]
    assert (within["result"]["usage"], warning_codes(within)) == (pytest.approx(1 / 4_000), HOT)
    assert (above["result"]["usage"], warning_codes(above)) == (pytest.approx(1 / 640), HOT | {"outside_validity"})


def test_the_crack_growth_design_curve_is_that_of_the_fatigue_curve_kind():
    curve = analyse(fatigue_curve.KIND, {"basis": "design"})["result"]["curve"]
    amplitude, cycles = curve["stress_amplitude_mpa"][3], curve["cycles"][3]
    analysis = one_cycle(
        amplitude / 10 * MODULUS / 195_000, fatigue_curve={"type": "crack_growth_design"}, stress_concentration=10
    )
    assert analysis["result"]["usage"] == pytest.approx(1 / cycles, rel=1e-4)


@pytest.mark.parametrize(
    ("steel", "range_over_3sm", "factor"),
    [
        ("austenitic", 0.99, 1),
        ("austenitic", 1.35, (1 + 1 / 0.3) / 2),
        ("austenitic", 2, 1 / 0.3),
        ("carbon", 2, 3),
        ("carbon", 3.5, 5),
        ("low_alloy", 1.25, 2),
    ],
)
def test_ke(steel, range_over_3sm, factor):
    sm = 400 / 3 / range_over_3sm
    analysis = one_cycle(200, fatigue_curve=CUBIC, design_stress_intensity_mpa=sm, steel=steel)
    assert analysis["result"]["events"][0]["plasticity_factor"] == pytest.approx(factor, rel=1e-4)
    assert analysis["result"]["usage"] == pytest.approx((200 * factor) ** 3 / 1e12, rel=1e-3)
    assert warning_codes(analysis) == HOT | {"unverified_source"}


def test_ke_reads_the_linearised_range_and_not_the_surfaces():
    slow = marched_wall()
    stresses = slow.stresses(*trips(3))
    linearised = np.ptp((slow.volumes * (1 + 3 * (1 - 2 * slow.depths / 0.04))) @ stresses / 0.04)

    result = usage(*trips(3), design_stress_intensity_mpa=250)
    assert result["max_linearised_range_mpa"] == pytest.approx(linearised, rel=0.002)
    factor = 1 + (1 - 0.3) / (0.3 * (1.7 - 1)) * (linearised / 750 - 1)
    assert 1.2 < factor < 3
    assert result["events"][0]["plasticity_factor"] == pytest.approx(factor, rel=0.005)


@pytest.mark.parametrize(("amplitude", "warned"), [(149, False), (151, True)])
def test_without_sm_a_linearised_range_above_300_mpa_is_warned_of(amplitude, warned):
    assert ("plasticity_ignored" in warning_codes(one_cycle(amplitude))) == warned


@pytest.mark.parametrize(
    ("environment", "rate", "factor"),
    [
        ({"type": "stainless"}, 0.4, 1.94),
        ({"type": "stainless"}, 0.01, 4.57),
        ({"type": "stainless"}, 0.0004, 9.65),
        ({"type": "stainless"}, 0.00001, 9.65),
        ({"type": "stainless", "dissolved_oxygen_ppm": 0.2}, 0.01, 4.57),
        ({"type": "stainless", "dissolved_oxygen_ppm": 0.2, "wrought_unsensitised": True}, 0.01, 700**0.112),
        ({"type": "ferritic", "dissolved_oxygen_ppm": 0.005}, 0.0001, 5.22),
        ({"type": "fixed", "factor": 3}, 0.01, 3),
    ],
    ids=str,
)
def test_fen_at_300_c(environment, rate, factor):
    # The strain rises, at this concentrated rate in %/s, while the foil cools by 2 K.
    cooling_s = 100 * 50 * 2 * STRESS_PER_KELVIN / MODULUS / rate
    changes = FOIL | {"environment": environment, "stress_concentration": 50}
    result = usage([0, cooling_s, cooling_s + 1], [301, 299, 301], **changes)
    assert result["environmental_usage"] / result["usage"] == pytest.approx(factor, rel=0.002)
    assert result["years_to_usage_one"] == pytest.approx(result["duration_h"] / 8_766 / result["environmental_usage"])


def test_the_branches_of_fen():
    assert stainless_factor(np.array([100.0, 300]), np.array([0.01, 7]), 0, False) == pytest.approx([1, 1])
    slowest = 0.003 - 0.031 * math.log(0.0004 / 2.2)
    for temperature, oxygen, sulphur, product in [
        (100, 0.005, 0, 0.395 * 1.49 * 2),
        (265, 0.2, 0.01, math.log(0.2 / 0.009) * 2.98),
        (265, 8, 0.03, 4.02 * 3.47),
    ]:
        assert ferritic_factor(np.array(temperature), np.array(0.0), oxygen, sulphur) == pytest.approx(
            math.exp(slowest * product)
        )


@pytest.mark.parametrize("count", [1, 4])
def test_fen_is_the_mean_over_the_rising_strain_at_the_metals_temperature(count):
    slow = marched_wall()
    stress = slow.stresses(*trips(2))[0]
    first_trip = slow.times < 6_020
    rise = slice(stress[first_trip].argmin(), first_trip.sum() + stress[~first_trip].argmax() + 1)
    strains = np.diff(stress[rise]) * 100 * 1.5 / MODULUS
    rates, metal = strains / np.diff(slow.times[rise]), (slow.face[rise][1:] + slow.face[rise][:-1]) / 2
    factors = np.exp(-np.maximum(metal - 100, 0) / 250 * np.log(np.clip(rates, 0.0004, 7) / 7) * 0.29)

    result = usage(*trips(count), environment={"type": "stainless"}, stress_concentration=1.5)
    whole = [event["environmental_factor"] for event in result["events"] if event["stress_range_mpa"] > 1_300]
    assert whole == pytest.approx([strains @ factors / strains.sum()] * len(whole), rel=0.005)
    assert len(whole) >= count


def test_a_log_too_hot_for_the_curve_and_for_fen_is_warned_of():
    analysis = analysed([0, 100], [500, 400], environment={"type": "stainless"})
    doubted = {warning["pointer"] for warning in analysis["warnings"] if warning["code"] == "outside_validity"}
    assert doubted == {"/fatigue_curve", "/environment"}


def logged(step_s, delay_s=1_045):
    times, fluid = trips(5)
    samples = np.arange(0, 32_000, step_s)
    return samples, np.interp(samples, times + delay_s, fluid)


def test_a_coarse_log_is_warned_of_and_the_usage_as_steps_bounds_the_true_one():
    fine, coarse = analysed(*logged(1)), analysed(*logged(300))
    assert "coarse_sampling" not in warning_codes(fine)
    assert (fine["result"]["usage"], fine["result"]["usage_if_steps"]) == (pytest.approx(0.00313158, rel=0.005), None)

    [warning] = [warning for warning in coarse["warnings"] if warning["code"] == "coarse_sampling"]
    assert "10 large changes" in warning["detail"]
    assert "-200 K in the 300 s from 900 s" in warning["detail"]
    assert coarse["result"]["usage"] < 0.00313158 / 5
    assert coarse["result"]["usage_if_steps"] == pytest.approx(usage(*trips(5, ramp_s=1e-3))["usage"], rel=0.005)
    assert coarse["result"]["usage_if_steps"] > 0.00313158


def test_a_shock_that_a_sample_cuts_unevenly_is_taken_as_one_step():
    times, fluid, crack = (
        30.0 * np.arange(9),
        np.array([200] * 3 + [183] + [179] * 5),
        {"crack": edge(2), "growth_law": PARIS},
    )
    analysis, sudden = analysed(times, fluid, **crack), usage([0, 90, 90.001, 240], [200, 200, 179, 179], **crack)
    assert "coarse_sampling" in warning_codes(analysis)
    found = analysis["result"]["crack"]["depth_growth_if_steps_mm"]
    assert found == pytest.approx(sudden["crack"]["depth_growth_mm"], rel=0.005)


def test_steps_that_matter_to_the_crack_alone_are_warned_of_beside_larger_events():
    shock = np.arange(11.0), np.linspace(290, 140, 11)
    times = np.concatenate([shock[0], 3_000 + shock[0], 6_000 + 600.0 * np.arange(600)])
    fluid = np.concatenate([shock[1], shock[1][::-1], np.tile([290, 265, 265, 265, 290, 290], 100)])
    assert "coarse_sampling" not in warning_codes(analysed(times, fluid))
    analysis = analysed(times, fluid, crack=edge(4), growth_law=PARIS)
    crack = analysis["result"]["crack"]
    assert crack["depth_growth_if_steps_mm"] > 1.05 * crack["depth_growth_mm"]
    assert (
        f"{crack['depth_growth_if_steps_mm']:.3g} mm of crack growth"
        in warning_of(analysis, "coarse_sampling")["detail"]
    )


def test_the_years_of_a_log_with_one_cycle_close_its_residue():
    pipe = {"wall": {"thickness_mm": 30, "inner_radius_mm": 90}, "stress_concentration": 1.5}
    result = usage([0, 100, 120, 4_000, 4_060, 86_400], [290, 290, 90, 90, 290, 290], **pipe)
    assert result["years_to_usage_one"] == pytest.approx(1.91279, rel=0.01)
    assert result["usage"] == pytest.approx(1 / 365.25 / 3.08, rel=0.01)


def test_a_log_that_ends_at_another_stress_is_closed_by_its_return():
    result = usage(10.0 * np.arange(11), np.linspace(300, 200, 11), fatigue_curve=CUBIC, **FOIL)
    whole_cycle = (100 * STRESS_PER_KELVIN / 2) ** 3 / 1e12
    assert [result["usage"], result["repeating_usage"]] == pytest.approx([whole_cycle / 2, whole_cycle], rel=1e-3)


@pytest.mark.parametrize(("last_cycles", "is_short"), [(1e5, True), (1e7, False)])
def test_cycles_under_a_short_curve_are_warned_of_with_their_usage(last_cycles, is_short):
    analysis = one_cycle(
        8,
        fatigue_curve={"type": "table", "cycles": [last_cycles / 100, last_cycles], "stress_amplitude_mpa": [100, 10]},
    )
    assert (analysis["result"]["usage"], "below_curve" in actions(analysis)) == (0, is_short)
    assert analysis["result"]["usage_if_curve_extended"] == (pytest.approx(0.8**2 / 1e5) if is_short else None)


@pytest.mark.parametrize("last_mpa", [10, 40])
def test_a_flat_end_of_a_short_curve_is_no_fatigue_limit(last_mpa):
    curve = {"type": "table", "cycles": [10, 1e5, 1e6], "stress_amplitude_mpa": [400, 1.02 * last_mpa, last_mpa]}
    assert "below_curve" in actions(one_cycle(8, fatigue_curve=curve))


def test_a_trip_within_a_gap_is_warned_of():
    times, fluid = logged(1)
    kept = (times < 1_000) | (times > 1_600)
    assert "coarse_sampling" in warning_codes(analysed(times[kept], fluid[kept]))


@pytest.mark.parametrize(
    ("times", "fluid", "changes"),
    [
        (3_600.0 * np.arange(13), [290, 290, 240, 190, 140, 90, 90, 90, 140, 190, 240, 290, 290], {}),
        ([0, 100, 110, 120, 130, 7330, 7340, 7350, 7360], [290, 290, 270, 250, 230, 180, 160, 140, 120], {}),
        (600.0 * np.arange(6), [290, 271, 271, 290, 290, 290], {"crack": edge(2), "growth_law": PARIS}),
    ],
    ids=["an even fall, logged hourly", "a gap within a fall", "swings that harm only a crack"],
)
def test_other_changes_that_a_long_step_may_hide(times, fluid, changes):
    assert "coarse_sampling" in warning_codes(analysed(np.array(times, float), np.array(fluid, float), **changes))


def test_a_shock_in_the_last_sample_reaches_its_peak():
    assert usage([0, 100, 110], [290, 290, 90])["max_stress_range_mpa"] == pytest.approx(1332.77 / 2, rel=0.005)


def test_the_worst_events_come_first_with_their_dates():
    drops = [100, 200, 50, 150]
    times, _ = trips(4)
    fluid = np.append(290, [[290 - drop, 290 - drop, 290, 290] for drop in drops])
    slow = marched_wall()
    stress = slow.stresses(times, fluid)[0]
    start = datetime(2024, 4, 30, 23)

    result = usage(times, fluid, start=start.isoformat())
    worst = result["events"][0]
    for name, turn in (("start", stress.argmax()), ("end", stress.argmin())):
        assert worst[f"{name}_s"] == pytest.approx(slow.times[turn], abs=0.3)
        assert worst[f"{name}_stress_mpa"] == pytest.approx(stress[turn], rel=0.002)
        assert datetime.fromisoformat(worst[name]) == start + timedelta(seconds=round(worst[f"{name}_s"], 3))
    assert worst["start"].startswith("2024-05-01T00:40:3")
    usages = [event["usage"] for event in result["events"]]
    assert usages == sorted(usages, reverse=True)
    assert sum(usages) == pytest.approx(result["usage"])

    by_time = result["usage_by_time"]
    assert by_time["usage"][-1] == pytest.approx(result["usage"])
    assert np.diff(np.interp([9_000, 9_100], by_time["time_s"], by_time["usage"])) == pytest.approx([worst["usage"]])


def test_the_worst_of_many_events_are_kept():
    drops = np.random.default_rng(1).permutation(np.linspace(60, 200, 60))
    times, _ = trips(60)
    fluid = np.append(290, [[290 - drop, 290 - drop, 290, 290] for drop in drops])
    # Settled trips add up, so each peak is in proportion to its drop.
    lows, highs, counts = counted([0, *np.outer(drops, [1, -1]).ravel() * 1332.77 / 400, 0])
    expected = np.sort(counts * ((highs - lows) / 2) ** 3 / 1e12)[::-1][:20]
    events = usage(times, fluid, chunk_rows=25, fatigue_curve=CUBIC)["events"]
    assert [event["usage"] for event in events] == pytest.approx(expected, rel=0.005)


def test_a_log_at_rest():
    result = usage([0, 10, 20], [290, 290, 290], environment={"type": "stainless"})
    assert (result["usage"], result["environmental_usage"], result["events"]) == (0, 0, [])


CRACK = {"crack": {"shape": "edge", "depth_mm": 2}, "growth_law": {"type": "strain_intensity"}}


@pytest.mark.parametrize(
    ("changes", "pointer"),
    [
        ({}, "/history_id"),
        ({"stress_concentration": 0.5}, "/stress_concentration"),
        ({"fatigue_curve": CUBIC | {"stress_amplitude_mpa": [1, 2]}}, "/fatigue_curve/stress_amplitude_mpa/1"),
        ({"steel": "carbon"}, "/design_stress_intensity_mpa"),
        ({"crack": CRACK["crack"]}, "/growth_law"),
        ({"growth_law": CRACK["growth_law"]}, "/crack"),
        (CRACK | {"wall": {"thickness_mm": 2}}, "/crack/depth_mm"),
        (CRACK | {"wall": {"thickness_mm": 20, "inner_radius_mm": 100}}, "/crack/orientation"),
        (CRACK | {"final_depth_mm": 41}, "/final_depth_mm"),
    ],
)
def test_refusals(changes, pointer):
    assert list(refusal(KIND, REQUEST | changes)) == [pointer]
