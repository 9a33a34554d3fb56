"""Loads the kernels from their cache, or else compiles them, by running a request of every kind."""

import logging
from collections.abc import Iterator
from typing import Any

from striation.analyses.core.execution import execute
from striation.analyses.core.kind import Context
from striation.analyses.kinds import KINDS
from striation.histories.chunks import rehearsal_history
from striation.jobs import compilation, kernel_cache
from striation.mechanics.monitoring.film import rehearse_films
from striation.settings import seldom_collecting

log = logging.getLogger(__name__)

# The integrator takes longest to compile. This goes straight to it, while another process starts on the conduction.
_INTEGRATOR = {
    "wall": {"thickness_mm": 20},
    "crack": {"shape": "surface", "depth_mm": 1, "length_mm": 4},
    "loads": [{"type": "mechanical", "membrane_mpa": {"min": 0, "max": 100}}],
    "growth_law": {"type": "paris", "coefficient_m_per_cycle": 1e-11, "exponent": 3},
    "final_depth_mm": 8,
}
# No kind's own example times the swings of a history.
_HISTORY = _INTEGRATOR | {
    "material": {"name": "austenitic-stainless"},
    "loads": [
        {
            "type": "thermal_history",
            "time_s": [0, 9, 99],
            "fluid_temperature_c": [90, 20, 90],
            "heat_transfer_w_m2k": 1e4,
        }
    ],
}
# Nor does any find the growth rates of a log.
_RATES = {
    "history_id": "rehearsal",
    "wall": {"thickness_mm": 20},
    "material": {"name": "austenitic-stainless"},
    "heat_transfer_w_m2k": 1e4,
    "fatigue_curve": {"type": "asme_austenitic"},
    "crack": {"shape": "edge", "depth_mm": 1},
    "growth_law": {"type": "n809", "grade": "316"},
    "final_depth_mm": 1.2,
    "growth_rates": True,
}


def _requests() -> Iterator[tuple[str, Any]]:
    if "crack-growth" in KINDS:
        yield from (("crack-growth", document) for document in (_INTEGRATOR, _HISTORY))
    for kind in KINDS.values():
        extra: Any = kind.request.model_config.get("json_schema_extra") or {}
        for example in extra.get("examples", []):
            yield kind.name, example
    if "fatigue-usage" in KINDS:
        yield "fatigue-usage", _RATES


def _run(kind_name: str, document: Any) -> bool:
    try:
        with seldom_collecting():
            execute(KINDS[kind_name], document, Context(history=rehearsal_history))
    except Exception:
        log.exception("The example of %s failed", kind_name)
        return False
    return True


def load_kernels() -> bool:
    """Whether every request ran.

    Processes that start together on an empty cache share the work: each leaves for last what another is on.
    """
    compilation.take_turns()
    folder, postponed, all_ran = kernel_cache.ensure_writable(), [], True
    for kind_name, document in _requests():
        with compilation.turn(folder / f"{kind_name}.lock", wait_s=0) as is_free:
            if is_free:
                all_ran &= _run(kind_name, document)
            else:
                postponed.append((kind_name, document))
    for kind_name, document in postponed:
        all_ran &= _run(kind_name, document)
    # An example of Gnielinski's film would load the steam tables into every process.
    rehearse_films()
    return all_ran
