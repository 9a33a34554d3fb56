"""The results that a release corrected, and how to tell from a stored analysis whether it is one of them.

This reads JSON as it was stored, since an older request need not be valid today.
"""

import json
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

from striation import is_older
from striation.analyses.core import pointers
from striation.materials.stainless import STRAIN_MODULUS_MPA
from striation_schemas.analyses import Correction

Document = dict[str, Any]

_OF_A_WALL = ("crack-growth", "flaw-assessment", "fatigue-usage", "thermal-stress")
_KINDS = (*_OF_A_WALL, "reliability", "sweep")
# Of a longer axis of a sweep, the least and the greatest number stand for all.
_MOST_VALUES = 200
_LEAP = 4
_CONDUCTION = ("thermal_conductivity_w_mk", "volumetric_heat_capacity_j_m3k", "heat_transfer_w_m2k", "rise_time_s")


@dataclass(frozen=True)
class _Case:
    """One request with a wall, the codes of its analysis's warnings, and the pointers of its random numbers."""

    request: Document
    warnings: set[str]
    random: list[str]

    @property
    def is_log(self) -> bool:
        return "history_id" in self.request

    @property
    def law(self) -> Document:
        return self.request.get("growth_law") or {}

    @property
    def loads(self) -> list[Document]:
        return self.request.get("loads") or list(filter(None, [self.request.get("thermal_load")]))

    def takes_from_load(self, field: str, *laws: str) -> bool:
        return self.law.get("type") in laws and self.law.get(field) is None


def _missed_the_whole_pipe(case: _Case) -> bool:
    if not (failure := case.request.get("failure")):
        return False
    other = "bending_moment_kn_m" if case.request["crack"].get("orientation") == "axial" else "pressure_mpa"
    return any(part.get(other) or part.get(f"steady_{other}") for part in [failure, *case.loads])


def _missed_the_interaction(case: _Case) -> bool:
    has_secondary = case.request.get("residual_stress") or any(load["type"] != "mechanical" for load in case.loads)
    return bool(case.request.get("failure") and has_secondary)


def _timed_the_fluid(case: _Case) -> bool:
    is_thermal = case.is_log or any(load["type"].startswith("thermal") for load in case.loads)
    return is_thermal and case.takes_from_load("rise_time_s", "n809")


def _missed_the_modulus(case: _Case) -> bool:
    modulus = (case.request.get("material") or {}).get("youngs_modulus_mpa") or STRAIN_MODULUS_MPA
    return case.law.get("type") == "strain_intensity" and modulus < STRAIN_MODULUS_MPA


def _missed_the_named_modulus(case: _Case) -> bool:
    material = case.request.get("material") or {}
    had_none = material.get("name") in ("sus304", "2.25cr-1mo", "mod-9cr-1mo") and "youngs_modulus_mpa" not in material
    is_hot = any(load["type"] == "mechanical" and "temperature_c" in load for load in case.loads)
    return case.law.get("type") == "strain_intensity" and had_none and is_hot


def _dropped_refused_draws(case: _Case) -> bool:
    # Samples were validated one by one only where an entry of a table or the conduction was random.
    is_thermal = any(load["type"].startswith("thermal") for load in case.loads)
    conducts = is_thermal and any(
        pointer.startswith("/wall/") or pointer.endswith(_CONDUCTION) for pointer in case.random
    )
    has_entry = any(pointer.rpartition("/")[2].isdigit() for pointer in case.random)
    return "not_physical_samples" in case.warnings and (has_entry or conducts)


def _has_leaping_diffusivity(case: _Case) -> bool:
    table = case.request["material"]["by_temperature"]
    pairs = zip(table["thermal_conductivity_w_mk"], table["volumetric_heat_capacity_j_m3k"], strict=True)
    diffusivities = [conductivity / capacity for conductivity, capacity in pairs]
    return any(max(pair) > _LEAP * min(pair) for pair in pairwise(diffusivities))


_CORRECTED: dict[str, dict[str, tuple[Callable[[_Case], bool], str]]] = {
    "0.2.0": {
        "whole_pipe": (
            _missed_the_whole_pipe,
            "The pipe was not checked for collapse in the direction that the crack does not feel. It may fail sooner.",
        ),
        "load_pairing": (
            lambda case: len(case.loads) > 1,
            "One load's peak and another's valley were not counted as a cycle. The life may be several times too long.",
        ),
        "rise_time": (
            _timed_the_fluid,
            "The rise time was the fluid's, not that of K. After a fast shock the crack grows several times faster.",
        ),
        "plasticity_interaction": (
            _missed_the_interaction,
            "Kr lacked the plasticity interaction of secondary stress, which adds up to 0.25. Failure comes sooner.",
        ),
        "closed_residue": (
            lambda case: case.is_log,
            "The years to a usage of 1 left the log's residue open. For a log with few cycles they are too many.",
        ),
        "log_temperature": (
            lambda case: case.is_log and case.takes_from_load("temperature_c", "n809", "asme_austenitic_air"),
            "The law was read at the metal's temperature alone. Under brief swings the crack grows somewhat faster.",
        ),
        "strain_modulus": (
            _missed_the_modulus,
            "The strain law read K at the material's modulus, and not at 195 GPa. The crack grows faster.",
        ),
        "unphysical_draws": (
            lambda case: "not_physical_samples" in case.warnings,
            "Samples that were not physical were left out, even on the unsafe side. The probability may be too low.",
        ),
    },
    "0.3.0": {
        "refused_draws": (
            _dropped_refused_draws,
            "Samples that put a table out of order, or that the model refused, were left out even on the unsafe side. "
            "The probability may be far too low.",
        ),
    },
    "0.4.0": {
        "named_modulus": (
            _missed_the_named_modulus,
            "The strain law read K at 195 GPa, and not at the named steel's modulus when hot. The crack grows faster.",
        ),
        "crossed_cycles": (
            lambda case: (
                "not_physical_samples" in case.warnings
                and any(pointer.endswith(("/min", "/max")) for pointer in case.random)
            ),
            "Samples whose cycle had its minimum above its maximum were left out, though that cycle has a range too. "
            "The probability may be too low.",
        ),
    },
    "0.6.0": {
        "leaping_properties": (
            _has_leaping_diffusivity,
            "Conduction could be unstable where the diffusivity leaps, with false peaks of temperature and stress.",
        ),
    },
}


def _requests(kind: str, document: Document) -> Iterator[Document]:
    """The requests with a wall that an analysis ran; of a sweep, with one input varied at a time."""
    if kind in _OF_A_WALL:
        yield document
    elif kind == "reliability":
        growth = document["crack_growth"]
        yield growth
        if any(each["pointer"] == "/material/youngs_modulus_mpa" for each in document.get("distributions", [])):
            yield pointers.replaced(growth, ["material", "youngs_modulus_mpa"], STRAIN_MODULUS_MPA / 2)
    elif kind == "sweep" and document["analysis"]["kind"] in _OF_A_WALL:
        yield (base := document["analysis"]["input"])
        for axis in document["vary"]:
            values = axis["values"]
            if len(values) > _MOST_VALUES and all(isinstance(value, int | float) for value in values):
                values = min(values), max(values)
            for value in values:
                with suppress(LookupError, TypeError):
                    yield pointers.replaced(base, pointers.split(axis["pointer"]), value)


def may_be_corrected(kind: str, provenance: Document | None) -> bool:
    """Whether `corrections_since` needs the analysis's input."""
    return kind in _KINDS and provenance is not None and any(is_older(provenance["version"], at) for at in _CORRECTED)


def _concerns(test: Callable[[_Case], bool], case: _Case) -> bool:
    # A case of a sweep may be no request at all, and then it has no result to correct.
    with suppress(LookupError, TypeError, AttributeError):
        return test(case)
    return False


def corrections_since(version: str, kind: str, input_json: str, warnings: Sequence[Document]) -> list[Correction]:
    """Those that may change the result which this version gave."""
    codes = {warning["code"] for warning in warnings}
    document = json.loads(input_json)
    random = [distribution["pointer"] for distribution in document.get("distributions", [])]
    cases = [_Case(request, codes, random) for request in _requests(kind, document)]
    return [
        Correction(version=release, code=code, detail=detail)
        for release, corrected in _CORRECTED.items()
        if is_older(version, release)
        for code, (test, detail) in corrected.items()
        if any(_concerns(test, case) for case in cases)
    ]
