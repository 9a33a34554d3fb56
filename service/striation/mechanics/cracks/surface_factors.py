"""Reference solutions for a semi-elliptical surface crack in a plate.

With r = a/c and s = a/t, each gives (Y0, Y1, F0, F1): K / sqrt(pi a / Q) at the deepest point (Y) and the surface
point (F), under a uniform stress (0) and under 1 - x/a (1). The manual says how they were checked.
"""

import math

from striation.mechanics.compiled import inlined, kernel

Four = tuple[float, float, float, float]

LOWEST_ASPECT, HIGHEST_ASPECT = 0.05, 2.0


@inlined
def shen_glinka(r: float, s: float, log_r: float) -> Four:
    """Shen and Glinka (1991), for 0.2 <= r <= 1 and s <= 0.8.

    >>> [round(factor, 4) for factor in shen_glinka(1.0, 0.2, 0.0)]
    [1.0501, 0.3045, 1.1668, 0.9698]
    """
    r2, r3, s2, s4 = r * r, r * r * r, s * s, s**4
    y0 = (
        (1.10190 - 0.019863 * r - 0.043588 * r2)
        + (4.32489 - 14.9372 * r + 19.4389 * r2 - 8.52318 * r3) * s2
        + (-3.03329 + 9.96083 * r - 12.582 * r2 + 5.3462 * r3) * s4
    )
    y1 = (
        (0.456128 - 0.114206 * r - 0.046523 * r2)
        + (3.022 - 10.8679 * r + 14.94 * r2 - 6.8537 * r3) * s2
        + (-2.28655 + 7.88771 * r - 11.0675 * r2 + 5.16354 * r3) * s4
    )
    f0 = (1.14326 + 0.0175996 * s + 0.501001 * s2) * math.exp(log_r * (0.458320 - 0.102985 * s - 0.398175 * s2))
    f1 = (0.976770 - 0.131975 * s + 0.484875 * s2) * math.exp(log_r * (0.448863 - 0.173295 * s - 0.267775 * s2))
    return y0, y1, f0, f1


@kernel
def wang_lambert_long(r: float, s: float) -> Four:
    """Wang and Lambert (1995), for 0.05 <= r <= 1 and s <= 0.8.

    >>> [round(factor, 4) for factor in wang_lambert_long(0.2, 0.8)]
    [1.7865, 0.8749, 1.1772, 0.9206]
    """
    r2, r3, s2, s4, s6 = r * r, r * r * r, s * s, s**4, s**6
    y0 = (
        (1.0929 + 0.2581 * r - 0.7703 * r2 + 0.4394 * r3)
        + (0.456 - 3.045 * r + 2.007 * r2 + 1 / (0.147 + r**0.688)) * s2
        + (0.995 - 1 / (0.027 + r) + 22.0 * (1 - r) ** 9.953) * s4
        + (-1.459 + 1 / (0.014 + r) - 24.211 * (1 - r) ** 8.071) * s6
    )
    y1 = (
        (0.4537 + 0.1231 * r - 0.7412 * r2 + 0.4600 * r3)
        + (-1.652 + 1.665 * r - 0.534 * r2 + 1 / (0.198 + r**0.846)) * s2
        + (3.418 - 3.126 * r - 1 / (0.041 + r) + 17.259 * (1 - r) ** 9.286) * s4
        + (-4.228 + 3.643 * r + 1 / (0.020 + r) - 21.924 * (1 - r) ** 9.203) * s6
    )
    f0 = (
        (1.2972 - 0.1548 * r - 0.0185 * r2)
        + (1.5083 - 1.3219 * r + 0.5128 * r2) * s2
        + (-1.101 + 0.879 / (0.157 + r)) * s4
    )
    f1 = (
        (1.2687 - 1.0642 * r + 1.4646 * r2 - 0.7250 * r3)
        + (1.1207 - 1.2289 * r + 0.5876 * r2) * s2
        + (0.190 - 0.608 * r + 0.199 / (0.035 + r)) * s4
    )
    return y0, y1, f0 * math.sqrt(r), f1 * math.sqrt(r)


@kernel
def wang_lambert_deep(r: float, s: float) -> Four:
    """Wang and Lambert (1997), for 1 < r <= 2 and s <= 0.8."""
    r2, r3, s2, s4 = r * r, r * r * r, s * s, s**4
    y0 = (
        (1.12 - 0.09923 * r + 0.02954 * r2)
        + (1.138 - 1.134 * r + 0.3073 * r2) * s2
        + (-0.9502 + 0.8832 * r - 0.2259 * r2) * s4
    )
    y1 = (
        (0.4735 - 0.2053 * r + 0.03662 * r2)
        + (0.7723 - 0.7265 * r + 0.1837 * r2) * s2
        + (-0.2006 - 0.9829 * r + 1.237 * r2 - 0.3554 * r3) * s4
    )
    f0 = (
        (1.340 - 0.2872 * r + 0.06611 * r2)
        + (1.882 - 1.7569 * r + 0.4423 * r2) * s2
        + (-0.1493 + 0.01208 * r + 0.02215 * r2) * s4
    )
    f1 = (
        (1.12 - 0.2442 * r + 0.06708 * r2)
        + (1.251 - 1.173 * r + 0.2973 * r2) * s2
        + (0.04706 - 0.1214 * r + 0.04406 * r2) * s4
    )
    return y0 / r, y1 / r, f0 / math.sqrt(r), f1 / math.sqrt(r)


@kernel
def _mixed(first: Four, first_share: float, second: Four, second_share: float) -> Four:
    return (
        first_share * first[0] + second_share * second[0],
        first_share * first[1] + second_share * second[1],
        first_share * first[2] + second_share * second[2],
        first_share * first[3] + second_share * second[3],
    )


@inlined
def surface_factors(r: float, s: float, log_r: float) -> Four:
    """The four factors over sqrt(Q), blended for r of 0.15 to 0.2 and 1 to 1.2 so that K has no jump."""
    # An integrator's trial step may pass the validity limits a little.
    if not 0.8 * LOWEST_ASPECT < r < 1.2 * HIGHEST_ASPECT:
        r = min(max(r, 0.8 * LOWEST_ASPECT), 1.2 * HIGHEST_ASPECT)
        log_r = math.log(r)
    power = math.exp(1.65 * log_r)
    scale = 1 / math.sqrt(1 + 1.464 * power)
    middle = shen_glinka(r, s, log_r)
    if r < 0.2:
        share = max(r - 0.15, 0.0) / 0.05
        return _mixed(middle, share * scale, wang_lambert_long(r, s), (1 - share) * scale)
    if r > 1:
        # Each set keeps the Q that it was fitted with; under one Q the blend would bulge by 4 %.
        share = min((r - 1) / 0.2, 1.0)
        return _mixed(middle, (1 - share) * scale, wang_lambert_deep(r, s), share / math.sqrt(1 + 1.464 / power))
    return scale * middle[0], scale * middle[1], scale * middle[2], scale * middle[3]
