"""What the sensors' filters share: a log with the corners that a filter adds to it."""

from dataclasses import replace

import numpy as np

from striation.mechanics.compiled import Floats
from striation.mechanics.monitoring.channels import Channels

SAME_TIME = 1e-6
"""Corners that are fewer seconds apart are one. A time of 2e9 s is itself rounded to a quarter of this."""


def filtered(log: Channels, times: Floats, temperature: Floats, equivalent: Floats | None = None) -> Channels:
    """These temperatures, with the log's pressure and flow at their times."""
    pressure, flow = (None if each is None else np.interp(times, log.times, each) for each in (log.pressure, log.flow))
    return Channels(times, temperature, pressure, flow, equivalent=equivalent)


def held(sample: Channels, seconds: float) -> Channels:
    """The same readings, so much later."""
    return replace(sample, times=sample.times + seconds)


def since(log: Channels, time: float) -> Channels:
    """A copy of the samples that give the log from this time on, which keeps no large block alive."""
    return log[max(int(np.searchsorted(log.times, time, "right")) - 1, 0) :].each(np.copy)
