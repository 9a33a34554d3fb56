"""A fit's specimens: their loads, their driving force and their measured rates."""

import math
from dataclasses import dataclass

import numpy as np

from striation.analyses.core.kind import Context
from striation.errors import RequestError
from striation.mechanics.compiled import Floats
from striation.mechanics.cracks.specimens import (
    CENTER_CRACK_LONGEST,
    COMPACT_TENSION_SHORTEST,
    center_crack_k,
    compact_tension_k,
)
from striation.mechanics.growth.laws import ELBER_HIGHEST_RATIO, effective_range
from striation.mechanics.growth.notch_root import notch_driving_terms
from striation.mechanics.growth.records import POLYNOMIAL_READINGS, advancing_readings, polynomial_rates, secant_rates
from striation_schemas.growth_law_fit import CenterCrackDrive, CrackRecord, GrowthLawFitRequest, NotchStrainDrive

_LOADS = {"notch_strain": "strain_range_pct", "center_crack": "stress_range_mpa", "compact_tension": "load_range_kn"}
_FEWEST_RATES = 3


def _setting(request: GrowthLawFitRequest, record: CrackRecord, name: str) -> float | None:
    """The specimen's own value, or else the one for all."""
    own: float | None = getattr(record, name)
    return own if own is not None else getattr(request.driving_force, name, None)


def uses_effective_range(request: GrowthLawFitRequest) -> bool:
    return any(_setting(request, record, "stress_ratio") is not None for record in request.specimens)


def check_specimens(request: GrowthLawFitRequest) -> None:
    """Raises `RequestError` for a load that is missing or misplaced, a crack that does not fit, or too few readings."""
    drive = request.driving_force
    load = _LOADS[drive.type]
    needed = [load, "stress_ratio"] if uses_effective_range(request) else [load]
    window = POLYNOMIAL_READINGS if request.rate_method == "incremental_polynomial" else 2
    for index, record in enumerate(request.specimens):
        pointer = f"/specimens/{index}"
        for name in (*_LOADS.values(), "stress_ratio"):
            if getattr(record, name) is not None and name not in type(drive).model_fields:
                raise RequestError.at(f"{pointer}/{name}", f"Leave it out: {drive.type} takes {load}")
        for name in needed:
            if _setting(request, record, name) is None:
                raise RequestError.at(f"{pointer}/{name}", "Give it for every specimen, or once in driving_force")
        if not isinstance(drive, NotchStrainDrive):
            limit = drive.width_mm / 2 if isinstance(drive, CenterCrackDrive) else drive.width_mm
            if (longest := max(record.size_mm)) >= limit:
                what = "half-length" if isinstance(drive, CenterCrackDrive) else "length from the load line"
                raise RequestError.at(
                    f"{pointer}/size_mm/{record.size_mm.index(longest)}", f"Give a {what} below {limit:g} mm"
                )
        if len(record.size_mm) < window:
            raise RequestError.at(f"{pointer}/size_mm", f"Give at least {window} readings, or use the secant method")
    rates = sum(len(record.size_mm) - window + 1 for record in request.specimens)
    if rates < _FEWEST_RATES:
        raise RequestError.at("/specimens", f"Give readings for at least {_FEWEST_RATES} rates; these give {rates}")


@dataclass(frozen=True)
class Specimen:
    request: GrowthLawFitRequest
    record: CrackRecord
    size_mm: Floats
    """The readings that were kept."""
    cycles: Floats
    rate_size_mm: Floats
    rate_mm_per_cycle: Floats

    def log_driving_terms(self, size_mm: Floats) -> Floats:
        """A row for each size: 1, and the logarithm of the driving force in two parts, before and in the edge zone."""
        drive = self.request.driving_force
        load = _setting(self.request, self.record, _LOADS[drive.type])
        assert load is not None
        if isinstance(drive, NotchStrainDrive):
            terms = notch_driving_terms(load, size_mm, drive.edge_zone.from_length_mm if drive.edge_zone else math.inf)
            return np.column_stack([np.ones_like(size_mm), *terms])
        if (ratio := _setting(self.request, self.record, "stress_ratio")) is not None:
            load *= effective_range(ratio / (1 - ratio), 1 / (1 - ratio))
        delta_k = (
            center_crack_k(load, size_mm, drive.width_mm)
            if isinstance(drive, CenterCrackDrive)
            else compact_tension_k(load, size_mm, drive.width_mm, drive.thickness_mm)
        )
        return np.column_stack([np.ones_like(size_mm), np.log(delta_k), np.zeros_like(size_mm)])


def read_specimens(request: GrowthLawFitRequest, context: Context) -> list[Specimen]:
    specimens = []
    differentiate = secant_rates if request.rate_method == "secant" else polynomial_rates
    for index, record in enumerate(request.specimens):
        pointer = f"/specimens/{index}"
        kept = advancing_readings(np.array(record.size_mm), np.array(record.cycles))
        size, cycles = np.array(record.size_mm)[kept], np.array(record.cycles)[kept]
        rate_size, rate = differentiate(size, cycles)
        # A parabola through unevenly spaced readings can turn back, or leave their range.
        usable = (rate > 0) & (rate_size >= size[0]) & (rate_size <= size[-1])
        specimens.append(Specimen(request, record, size, cycles, rate_size[usable], rate[usable]))
        if len(left_out := np.setdiff1d(np.arange(len(record.cycles)), kept)):
            places = ", ".join(map(str, left_out[:10])) + (" and more" if len(left_out) > 10 else "")
            context.warn(
                "readings_left_out",
                f"{len(left_out)} of {len(record.cycles)} readings stand still or go back, and are left out: at index "
                f"{places}." + ("" if usable.any() else " That leaves this specimen no rate."),
                pointer,
            )
        if not usable.all():
            detail = f"{np.sum(~usable)} of the parabolas give no rising size, and are left out."
            context.warn("readings_left_out", detail, pointer)
        _warn_of_range(request, record, size, pointer, context)
    return specimens


def _warn_of_range(
    request: GrowthLawFitRequest, record: CrackRecord, size: Floats, pointer: str, context: Context
) -> None:
    drive = request.driving_force
    if isinstance(drive, NotchStrainDrive):
        return
    if isinstance(drive, CenterCrackDrive):
        beyond, limit = size[-1] > CENTER_CRACK_LONGEST * drive.width_mm / 2, f"up to {100 * CENTER_CRACK_LONGEST:g}"
    else:
        beyond, limit = size[0] < COMPACT_TENSION_SHORTEST * drive.width_mm, f"from {100 * COMPACT_TENSION_SHORTEST:g}"
    if beyond:
        context.warn("outside_validity", f"The formula for K holds {limit} % of the width.", f"{pointer}/size_mm")
    ratio = _setting(request, record, "stress_ratio")
    if ratio is not None and ratio > ELBER_HIGHEST_RATIO:
        context.warn(
            "outside_validity",
            f"Elber measured his relation up to a stress ratio of {ELBER_HIGHEST_RATIO:g}; it is used at {ratio:g}.",
            f"{'/driving_force' if record.stress_ratio is None else pointer}/stress_ratio",
        )
