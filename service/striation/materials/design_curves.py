"""Design fatigue curves and environmental factors. None was checked against its standard."""

import math

import numpy as np

from striation.mechanics.compiled import Floats
from striation.mechanics.fatigue.damage import Curve

ASME_III = "ASME Boiler and Pressure Vessel Code, Section III"
NUREG = "O. K. Chopra and G. L. Stevens, NUREG/CR-6909, Rev. 1, 2018"

_TO_A_MILLION = [10, 20, 50, 100, 200, 500, 1e3, 2e3, 5e3, 1e4, 2e4, 5e4, 1e5, 2e5, 5e5, 1e6]
_FROM_TEN_MILLION = [1e7, 1e8, 1e9, 1e10, 1e11]

# Appendix I, as two open-source transcriptions that agree give it.
ASME_AUSTENITIC = Curve(
    np.array([*_TO_A_MILLION, 2e6, 5e6, *_FROM_TEN_MILLION]),
    np.concatenate(
        [
            [6000, 4300, 2748, 1978, 1440, 974, 745, 590, 450, 368, 300, 235, 196, 168, 142, 126],
            [113, 102, 99.0, 97.1, 95.8, 94.4, 93.7],
        ]
    ),
    youngs_modulus=195_000.0,
)
# For a tensile strength up to 552 MPa.
ASME_FERRITIC = Curve(
    np.array([*_TO_A_MILLION, *_FROM_TEN_MILLION]),
    np.concatenate(
        [[3999, 2827, 1896, 1413, 1069, 724, 572, 441, 331, 262, 214, 159, 138, 114, 93, 86], [77.0, 68, 61, 54, 48]]
    ),
    youngs_modulus=207_000.0,
)
# The metal temperatures at which the curves end, and creep begins to matter; recalled.
AUSTENITIC_HIGHEST_C, FERRITIC_HIGHEST_C = 425.0, 370.0

# m and n of the factor Ke (NB-3228.5), from open-source transcriptions.
PLASTICITY_CONSTANTS = {"austenitic": (1.7, 0.3), "carbon": (3.0, 0.2), "low_alloy": (2.0, 0.2)}

FEN_HIGHEST_C = 325.0
_SLOWEST_PCT_PER_S = 0.0004


def stainless_factor(temperature_c: Floats, rate_pct_per_s: Floats, oxygen_ppm: float, resistant: bool) -> Floats:
    """Fen = exp(-T* r* O*) of stainless steel in reactor water, up to 325 C; hotter metal counts as 325 C.

    T* = max(T - 100, 0) / 250 and r* = ln(r / 7), for a strain rate r held within 0.0004 to 7 %/s. O* is 0.29, or
    0.14 for `resistant` (wrought, unsensitised) steel at 0.1 ppm of oxygen or more. NUREG/CR-6909 Rev. 1, recalled.

    >>> stainless_factor(np.array(300.0), np.array([0.4, 0.01, 0.0004]), 0.005, False).round(2)
    array([1.94, 4.57, 9.65])
    """
    heat = (np.clip(temperature_c, 100, FEN_HIGHEST_C) - 100) / 250
    rate = np.log(np.clip(rate_pct_per_s, _SLOWEST_PCT_PER_S, 7) / 7)
    factor: Floats = np.exp(-(0.14 if resistant and oxygen_ppm >= 0.1 else 0.29) * heat * rate)
    return factor


def ferritic_factor(temperature_c: Floats, rate_pct_per_s: Floats, oxygen_ppm: float, sulphur_pct: float) -> Floats:
    """Fen = exp((0.003 - 0.031 r*) S* T* O*) of carbon and low-alloy steel in reactor water, up to 325 C.

    r* = ln(r / 2.2), for r held within 0.0004 to 2.2 %/s; S* = 2 + 98 min(S, 0.015); T* = 0.395 below 150 C, else
    (T - 75) / 190; O* = 1.49 below 0.04 ppm, ln(DO / 0.009) up to 0.5 ppm, then 4.02. NUREG/CR-6909 Rev. 1, from
    open-source transcriptions.

    >>> ferritic_factor(np.array(300.0), np.array([0.0]), 0.005, 0.02).round(2)
    array([5.22])
    """
    heat = np.where(temperature_c < 150, 0.395, (np.minimum(temperature_c, FEN_HIGHEST_C) - 75) / 190)
    rate = np.log(np.clip(rate_pct_per_s, _SLOWEST_PCT_PER_S, 2.2) / 2.2)
    oxygen = 1.49 if oxygen_ppm < 0.04 else math.log(oxygen_ppm / 0.009) if oxygen_ppm <= 0.5 else 4.02
    factor: Floats = np.exp((0.003 - 0.031 * rate) * ((2 + 98 * min(sulphur_pct, 0.015)) * oxygen) * heat)
    return factor
