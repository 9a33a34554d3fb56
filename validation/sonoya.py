"""The corrections in section 3.3 of Sonoya, Nonaka and Kitagawa (1990). Their lives are only in their plots.

Striation holds these as constants, so the row shows that they reach the equation, and not that the equation is right.
"""

from striation_schemas.creep_fatigue import CreepFatigueResult, DiercksLife
from validation.product import analyse
from validation.table import Basis, Row

_TESTED_AT_C = {"2.25cr-1mo": 470, "mod-9cr-1mo": 600}


def _life(material: str, temperature_c: float, strain_range_pct: float) -> DiercksLife:
    # The strain rate is the same on both sides of each ratio, and cancels.
    request = {
        "material": {"name": material},
        "temperature_c": temperature_c,
        "strain_range_pct": strain_range_pct,
        "tension_strain_rate_per_s": 1e-3,
    }
    result: CreepFatigueResult = analyse("creep-fatigue", request).result
    assert result.diercks is not None
    return result.diercks


def _life_ratio(material: str, shift_k: float, strain_range_pct: float) -> float:
    """The life of type 304, hotter by the paper's shift, over the steel's."""
    reference = _life("sus304", _TESTED_AT_C[material] + shift_k, strain_range_pct).cycles
    steel = _life(material, _TESTED_AT_C[material], strain_range_pct).cycles
    assert reference is not None
    assert steel is not None
    return reference / steel


def rows() -> list[Row]:
    cases = [("2.25cr-1mo", 100, 0.5), ("2.25cr-1mo", 100, 1.0), ("mod-9cr-1mo", 50, 0.4), ("mod-9cr-1mo", 50, 1.2)]
    return [
        Row(
            "`creep-fatigue`, the steels' corrections",
            "Sonoya and others: life ratios of 2.6, 1.8, 5 and 1, with shifts of 100 and 50 K",
            Basis.PAPER,
            len(cases),
            ", ".join(f"{_life_ratio(*case):.2f}" for case in cases),
            "Unknown: no life is compared",
        )
    ]
