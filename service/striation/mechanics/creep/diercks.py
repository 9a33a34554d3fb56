"""Diercks's regression of the creep-fatigue life of type 304 steel, as Sonoya et al. (1990) carry it to others."""

import numpy as np
from numpy.typing import ArrayLike

from striation.mechanics.compiled import Floats
from striation.mechanics.power_law import PiecewisePowerLaw, bounded_exp

MAX_CYCLES = 1e9


def _no_hold_terms(strain: Floats, rate: float, temperature: float) -> Floats:
    quartic = -0.00814329 + 0.00025308 * rate + 0.00021832 * temperature
    return (
        1.20551064
        + 0.66002143 * strain
        + 0.18040042 * strain**2
        + quartic * strain**4
        - 0.00054660 * rate * temperature**2
    )


def _hold_coefficients(rate: float, temperature: float) -> tuple[float, float]:
    """The factors of H and of H^2."""
    return -0.00293919 * rate**2 + 0.0119714 * temperature, -0.00555671 * rate - 0.00051639 * temperature**2


def diercks_life(
    strain_range_pct: ArrayLike,
    strain_rates_per_s: tuple[float, ...],
    temperature_c: float,
    hold: ArrayLike,
    life_ratio: ArrayLike = 1.0,
) -> tuple[Floats, Floats]:
    """Cycles to failure at whichever strain rate gives the shortest life, and that rate.

        (log10(alpha N))^(-1/2) = polynomial(S, R, T, H)
        S = log10(strain range / 100), R = log10(rate), T = temperature / 100, H = log10(1 + hold)

    `temperature_c` includes the steel's shift, and `hold` is in the unit that the equation is read in. The life is
    NaN where the regression means nothing: the polynomial is not positive, the life exceeds 1e9 cycles, or a longer
    hold would lengthen it. Source: Sonoya, Nonaka and Kitagawa (1990), equation 1.

    >>> round(float(diercks_life(1.0, (4e-3,), 593.0, 0.0)[0]))
    3225
    """
    strain = np.log10(np.asarray(strain_range_pct, dtype=float) / 100)
    held = np.log10(1 + np.asarray(hold, dtype=float))
    temperature = temperature_c / 100
    polynomial = np.full(np.broadcast(strain, held).shape, -np.inf)
    governing_rate = np.zeros_like(polynomial)
    hold_helps = np.zeros(polynomial.shape, dtype=bool)
    for rate_per_s in strain_rates_per_s:
        rate = float(np.log10(rate_per_s))
        linear, square = _hold_coefficients(rate, temperature)
        hold_terms = linear * held + square * held**2
        candidate = _no_hold_terms(strain, rate, temperature) + hold_terms
        helps = (held > 0) & ((hold_terms < 0) | (linear + 2 * square * held < 0))
        shorter = candidate > polynomial
        polynomial = np.where(shorter, candidate, polynomial)
        governing_rate = np.where(shorter, rate_per_s, governing_rate)
        hold_helps = np.where(shorter, helps, hold_helps)
    cycles = bounded_exp(np.log(10) / np.maximum(polynomial, 1e-3) ** 2 - np.log(life_ratio))
    return np.where((polynomial <= 0) | (cycles > MAX_CYCLES) | hold_helps, np.nan, cycles), governing_rate


def life_ratio_at(strain_range_pct: ArrayLike, table: PiecewisePowerLaw) -> Floats:
    """The life of 304 over the steel's: log-log, extended below the table's first point and held above its last.

    >>> table = PiecewisePowerLaw.through([0.5, 1.0], [2.6, 1.8])
    >>> life_ratio_at([0.25, 2.0], table).round(2).tolist()
    [3.76, 1.8]
    """
    return bounded_exp(table.log_value(np.minimum(np.log(strain_range_pct), table.log_x[-1])))
