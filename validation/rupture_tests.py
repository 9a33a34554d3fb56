"""A fitted Larson-Miller line against creep rupture tests that it was not fitted to."""

import statistics
from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from typing import Any

from striation_schemas.creep_calibration import CreepFatigueCalibrationResult
from striation_schemas.creep_fatigue import CreepFatigueResult
from validation.folder import DataError, DataFile, Record
from validation.product import analyse, warns
from validation.table import Basis, Row, life_row

_COLUMNS = ("stress_mpa", "temperature_c", "rupture_h")
NINE_CHROME_FILE = DataFile("rupture_9cr_1mo.csv", numbers=_COLUMNS, texts=("heat",))
T23_FILE = DataFile("data_T23.csv", numbers=_COLUMNS, has_header=False)

METHOD = "`creep-fatigue-calibration`, the rupture line"
# The longest tests of both steels last about ten times this, as service outlasts a programme of tests.
_SHORT_TEST_H = 3_000


@dataclass(frozen=True)
class Prediction:
    ratio: float
    """The predicted time to rupture over the true one."""
    is_warned: bool
    """Whether the fit or its use told the user to doubt it."""


def nine_chrome_rows(tests: list[Record]) -> list[Row]:
    return _rows("9Cr-1Mo tests, compiled by Wang and El-Fallah", tests, "heat", [test["heat"] for test in tests])


def t23_rows(tests: list[Record]) -> list[Row]:
    return _rows("T23 tests, from creep_rupture_fit", tests, "test", range(len(tests)))


def _rows(source: str, tests: list[Record], group_name: str, groups: Sequence[Hashable]) -> list[Row]:
    if min(test["rupture_h"] for test in tests) <= 0:
        raise DataError("every time to rupture must be positive.")
    held_out = []
    for left_out in dict.fromkeys(groups):
        held_out += _split(tests, [group == left_out for group in groups])
    longer = _split(tests, [test["rupture_h"] > _SHORT_TEST_H for test in tests])
    # A split by measured time scores the tests that happened to last, which flatters the line. One by stress does not.
    median_stress = statistics.median(test["stress_mpa"] for test in tests)
    lower = _split(tests, [test["stress_mpa"] < median_stress for test in tests])
    return [
        row(f"{source}: each {group_name} held out", Basis.MEASURED, held_out),
        row(f"{source}: beyond {_SHORT_TEST_H:,} h, fitted on the shorter", Basis.MEASURED, longer),
        row(f"{source}: below {median_stress:g} MPa, fitted on the rest", Basis.MEASURED, lower),
    ]


def _split(tests: list[Record], is_scored: list[bool]) -> list[Prediction]:
    fitted = [test for test, scored in zip(tests, is_scored, strict=True) if not scored]
    return predictions(fitted, [test for test, scored in zip(tests, is_scored, strict=True) if scored])


def as_request(tests: list[Record]) -> dict[str, list[float]]:
    fields = {"stress_mpa": "stress_mpa", "temperature_c": "temperature_c", "hours": "rupture_h"}
    return {field: [test[column] for test in tests] for field, column in fields.items()}


def predictions(fitted: list[Record], scored: list[Record], **options: Any) -> list[Prediction]:
    """Fits the line, and pastes it into `creep-fatigue` as a user would."""
    calibration = analyse("creep-fatigue-calibration", {"rupture": as_request(fitted), **options})
    fit: CreepFatigueCalibrationResult = calibration.result
    if fit.rupture is None:
        raise DataError("its tests determine no Larson-Miller line.")
    found = []
    for test in scored:
        # One cycle holds the test's stress for the test's time, so its creep damage is 1 where the line is right.
        # Fatigue is made negligible, and the strain has no other effect.
        hours = test["rupture_h"]
        request = {
            "temperature_c": test["temperature_c"],
            "strain_range_pct": 1,
            "tension_strain_rate_per_s": 1e-3,
            "tension_hold_h": hours,
            "linear_damage": {
                "fatigue_cycles": 1e9,
                "stress": {"type": "history", "time_h": [0, hours], "stress_mpa": [test["stress_mpa"]] * 2},
                "rupture": fit.rupture.curve.model_dump(exclude_none=True),
            },
        }
        use = analyse("creep-fatigue", request)
        result: CreepFatigueResult = use.result
        assert result.linear_damage is not None
        is_warned = warns(calibration, "poor_fit") or warns(use, "outside_validity")
        found.append(Prediction(1 / result.linear_damage.creep_damage_per_cycle, is_warned))
    return found


def row(reference: str, basis: Basis, found: list[Prediction]) -> Row:
    far = [prediction for prediction in found if prediction.ratio > 2]
    remark = f"; {len(far)} by over 2 times, {sum(not each.is_warned for each in far)} of them with no warning"
    return life_row(METHOD, reference, basis, [prediction.ratio for prediction in found], remark if far else "")
