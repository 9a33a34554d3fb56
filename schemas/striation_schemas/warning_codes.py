"""Every warning's code, with its usual severity, its meaning and its advice. The rows are in `warning_codes.toml`."""

import tomllib
from importlib.resources import files
from typing import Literal, NamedTuple, get_args

Severity = Literal["action", "caution", "note"]
SEVERITIES: tuple[Severity, ...] = get_args(Severity)
"""The gravest first."""


class WarningCode(NamedTuple):
    severity: Severity
    meaning: str
    advice: str


def _read_codes() -> dict[str, WarningCode]:
    rows = tomllib.loads(files("striation_schemas").joinpath("warning_codes.toml").read_text(encoding="utf-8"))
    return {
        code: WarningCode(row["severity"], " ".join(row["meaning"].split()), " ".join(row["advice"].split()))
        for code, row in rows.items()
    }


WARNING_CODES = _read_codes()


def usual_severity(code: str) -> Severity:
    """A code that another version or a caller's own kind gives is a caution."""
    return WARNING_CODES[code].severity if code in WARNING_CODES else "caution"
