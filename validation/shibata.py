"""The one number of Shibata and Kawamura's report that needs none of its plotted curves."""

import statistics

from striation_schemas.weld_crack_growth import WeldCrackGrowthResult
from validation.product import analyse
from validation.table import Basis, Row

# Gauges 1 and 30 of the report's Table 1, on its two specimens, which its Fig. 5 averages. That they are the pair at
# the weld's centre is inferred: their places are only drawn.
_ALONG_MICROSTRAIN, _ACROSS_MICROSTRAIN = (-1037, -1547), (-742, -1388)
# The report gives no modulus. This is the handbook value for type 304.
_YOUNGS_MODULUS_MPA = 193_000
_MPA_PER_KGF_MM2 = 9.80665


def rows() -> list[Row]:
    # Only the gauges and the modulus enter the peak stress. The rest makes the request whole.
    request = {
        "width_mm": 130,
        "initial_half_length_mm": 5,
        "final_half_length_mm": 6,
        "stress_range_mpa": 10 * _MPA_PER_KGF_MM2,
        "stress_ratio": 0,
        "youngs_modulus_mpa": _YOUNGS_MODULUS_MPA,
        "residual_stress": {
            "type": "gauges",
            "position_mm": [0, 65],
            "released_microstrain": [statistics.mean(_ALONG_MICROSTRAIN), 0],
            "transverse_released_microstrain": [statistics.mean(_ACROSS_MICROSTRAIN), 0],
        },
        "zones": [{"to_mm": 65, "curve": {"type": "bilinear", "yield_mpa": 1e6, "tangent_modulus_mpa": 0}}],
        "growth_law": {"type": "elber", "coefficient_m_per_cycle": 1e-11, "exponent": 3},
    }
    result: WeldCrackGrowthResult = analyse("weld-crack-growth", request).result
    return [
        Row(
            "`weld-crack-growth`, stress from gauges",
            "Shibata and Kawamura: about 35 kgf/mm² at the weld's centre",
            Basis.PAPER,
            1,
            f"{result.peak_residual_stress_mpa / _MPA_PER_KGF_MM2:.1f} kgf/mm²",
            "Unknown: no life is compared",
        )
    ]
