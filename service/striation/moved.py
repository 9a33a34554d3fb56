"""The one table of modules that have moved since a release, and the finder that serves them under their old paths."""

import sys
from collections.abc import Sequence
from importlib import import_module
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec
from importlib.util import find_spec
from types import ModuleType

# The old package, the new one, and the modules that went from one to the other under their own names.
_REGROUPED = [
    ("analyses", "analyses.core", "kind execution pointers validation presentation quantities tables intervals"),
    ("analyses", "analyses.core", "corrections"),
    ("analyses", "analyses.inputs", "walls loads growth_laws failure welds specimens growth_problem"),
    ("analyses", "analyses.inputs", "usage_location history_crack growth_life temperatures yielding"),
    ("analyses", "analyses.crack_growth", "mean_stress"),
    ("analyses.creep", "analyses.creep_fatigue", "diercks life linear_damage partitioning steel universal_slopes"),
    ("analyses.creep", "analyses.creep_fatigue_calibration", "life_ratio_fit relations_fit rupture_fit scoring"),
    ("mechanics.fatigue", "mechanics.monitoring", "trace"),
]
MOVED = {
    "striation.analyses.sweep_request": "striation.analyses.sweep.request",
    "striation.components.errors": "striation.errors",
    **{
        f"striation.mechanics.fatigue.{name}": "striation.mechanics.monitoring.whole_logs"
        for name in ("growth", "sampling", "usage")
    },
    **{
        f"striation.{old}.{name}": f"striation.{new}.{name}" for old, new, names in _REGROUPED for name in names.split()
    },
}


class OldPaths(MetaPathFinder, Loader):
    """An old path gives the very module of the new one, so that no class exists twice."""

    def find_spec(self, name: str, path: Sequence[str] | None, target: ModuleType | None = None) -> ModuleSpec | None:
        if name in MOVED and (new := find_spec(MOVED[name])):
            return ModuleSpec(name, self, origin=new.origin)
        # A package whose modules have all left is served empty.
        return ModuleSpec(name, self, is_package=True) if any(old.rpartition(".")[0] == name for old in MOVED) else None

    def exec_module(self, module: ModuleType) -> None:
        if module.__name__ in MOVED:
            sys.modules[module.__name__] = import_module(MOVED[module.__name__])
