"""The numbers of Shingai, Yoshii and Fukui (2001) that do not need their law's coefficient, which is only plotted."""

import math

from striation_schemas.notch_crack_growth import NotchCrackGrowthResult
from validation.product import analyse
from validation.table import Basis, Row

# The ends of their Table 3.
_LEAST_STRAIN_PCT, _GREATEST_STRAIN_PCT = 0.45, 3.05


def _grown(strain_range_pct: float) -> NotchCrackGrowthResult:
    request = {
        "material": {"name": "s25c"},
        "strain_range_pct": strain_range_pct,
        "initial_length_mm": 0.6,
        "final_length_mm": 3.2,
        # Any coefficient gives the same slope.
        "growth_law": {"type": "notch_strain", "coefficient_mm_per_cycle": 0.001},
    }
    result: NotchCrackGrowthResult = analyse("notch-crack-growth", request).result
    return result


def rows() -> list[Row]:
    least, greatest = _grown(_LEAST_STRAIN_PCT), _grown(_GREATEST_STRAIN_PCT)
    slope = math.log(_GREATEST_STRAIN_PCT / _LEAST_STRAIN_PCT) / math.log(least.cycles / greatest.cycles)
    return [
        Row(
            "`notch-crack-growth`",
            "Shingai and others: strain falls with life at a slope of about 0.5; S25C yields at a range of 0.27 %",
            Basis.PAPER,
            2,
            f"{slope:.2f}; {least.yield_strain_range_pct:.3f} %",
            "Unknown: no life is compared",
        )
    ]
