"""The table of kinds."""

from typing import Any

from striation.analyses import rainflow
from striation.analyses.kind import Kind

_ROWS: list[Kind[Any, Any]] = [rainflow.KIND]

KINDS: dict[str, Kind[Any, Any]] = {kind.name: kind for kind in _ROWS}
