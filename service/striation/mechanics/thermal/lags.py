"""One lag of `conduction.py` on a straight piece of the fluid's temperature. Transients and logs both step by it.

With trail = fluid - lag, the solution of d(lag)/dt = rate (fluid - lag) is

    trail(t) = trail(0) decay + slope gain,     decay = exp(-rate t),     gain = (1 - decay) / rate
"""

import math

from striation.mechanics.compiled import inlined, kernel

# After this many time constants the decay is below a double's last digit.
_RELAXED = 37.0


@kernel
def decay_and_gain(rate: float, time: float) -> tuple[float, float]:
    change = math.expm1(-rate * time) if rate * time < _RELAXED else -1.0
    return 1 + change, -change / rate


@inlined
def trail_after(trail: float, slope: float, decay: float, gain: float) -> float:
    """`slope` is the fluid's, in kelvin a second."""
    return trail * decay + slope * gain
