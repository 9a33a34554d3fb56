"""Strain range partitioning, by the interaction damage rule."""

from collections.abc import Mapping

import numpy as np

from striation.mechanics.power_law import bounded_exp

PARTITIONS = ("pp", "pc", "cp", "cc")
"""The first letter is the strain in tension, the second in compression: plastic or creep."""


def partition_loop(
    tension_plastic: float, tension_creep: float, compression_plastic: float, compression_creep: float
) -> dict[str, float]:
    """The partitions of a closed loop: like strains reverse each other first, and what is left is cp or pc.

    >>> partition_loop(0.5, 0.5, 0.75, 0.25)
    {'pp': 0.5, 'pc': 0.0, 'cp': 0.25, 'cc': 0.25}
    """
    return {
        "pp": min(tension_plastic, compression_plastic),
        "pc": max(compression_creep - tension_creep, 0.0),
        "cp": max(tension_creep - compression_creep, 0.0),
        "cc": min(tension_creep, compression_creep),
    }


def partition_damage(ranges_pct: Mapping[str, float], relations: Mapping[str, tuple[float, float]]) -> dict[str, float]:
    """Each partition's damage per cycle; the life is the inverse of their sum.

        damage_ij = f_ij / N_ij,   inelastic range = coefficient_ij N_ij^exponent_ij

    f_ij is the partition's share of the inelastic range, and N_ij is read at the whole of that range, in per cent.
    `relations` holds (coefficient, exponent), and is valid at the temperature of its tests.
    Source: Sonoya, Nonaka and Kitagawa (1990), section 3.2.

    >>> round(1 / partition_damage({"pp": 1.0}, {"pp": (100.0, -0.5)})["pp"])
    10000
    """
    whole = sum(ranges_pct.values())
    damage = dict.fromkeys(ranges_pct, 0.0)
    for name, part in ranges_pct.items():
        if part > 0:
            coefficient, exponent = relations[name]
            damage[name] = part / whole * float(bounded_exp(-np.log(whole / coefficient) / exponent))
    return damage
