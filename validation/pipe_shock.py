"""Conduction in a pipe against the reference solution of Code_Aster's test TTLV100 (EDF)."""

import statistics

import numpy as np

from striation.mechanics.thermal.transient import transient
from striation.mechanics.wall import Section, Solid
from validation.folder import DataError, DataFile, Record
from validation.table import Basis, Row

FILE = DataFile("pipe_shock_ttlv100.csv", numbers=("time_s", "radius_mm", "reference_c"))

_INNER_RADIUS_MM, _OUTER_RADIUS_MM = 417, 496
# Only temperatures are compared, so the stress has no scale.
_STEEL = Solid(conductivity=19.97, heat_capacity=4.89488e6, stress_per_kelvin=1.0)
_HEAT_TRANSFER_W_M2K = 40_000.0
_START_C, _END_C, _RAMP_S = 289.0, 20.0, 12.0


def rows(records: list[Record]) -> list[Row]:
    if not all(_INNER_RADIUS_MM <= each["radius_mm"] <= _OUTER_RADIUS_MM and each["time_s"] >= 0 for each in records):
        raise DataError(f"every point must lie at {_INNER_RADIUS_MM} to {_OUTER_RADIUS_MM} mm, and at 0 s or later.")
    # `thermal-stress` gives the inside of the wall only at the time of the peak stress, so its solver is called here.
    section = Section((_OUTER_RADIUS_MM - _INNER_RADIUS_MM) / 1000, _INNER_RADIUS_MM / 1000)
    shock = transient(section, _STEEL, _HEAT_TRANSFER_W_M2K, np.array([0, _RAMP_S]), np.array([_START_C, _END_C]))
    errors = []
    for record in records:
        weights = shock.modes.temperature(np.array([record["radius_mm"] - _INNER_RADIUS_MM]) / 1000)
        errors.append(_START_C + shock.at(weights, np.array([record["time_s"]])).item() - record["reference_c"])
    worst = max(map(abs, errors))
    return [
        Row(
            "`thermal-stress`, temperatures in a pipe",
            "Code_Aster's test TTLV100 (EDF)",
            Basis.COMPUTED,
            len(errors),
            f"{statistics.mean(errors):+.2f} K ({min(errors):+.2f} to {max(errors):+.2f} K)",
            f"Either sign can be unsafe; at most {100 * worst / (_START_C - _END_C):.1f} % of the shock",
        )
    ]
