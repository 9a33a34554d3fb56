"""Fatigue usage in the test's own process, and the same by finite volumes."""

import numpy as np
import rainflow

from striation.analyses.core.kind import Context, Earlier
from striation.analyses.fatigue_usage import KIND
from striation.histories.chunks import ChunkedHistory, encode, rehearsal_history
from tests.cases import analyse
from tests.slow_solution import FiniteVolumes

REQUEST = {
    "history_id": "log",
    "wall": {"thickness_mm": 40},
    "material": {"name": "austenitic-stainless"},
    "heat_transfer_w_m2k": 10_000,
    "fatigue_curve": {"type": "asme_austenitic"},
}
# N = 1e12 / amplitude^3, down to where nothing is left.
CUBIC = {"type": "table", "cycles": [1, 1e15], "stress_amplitude_mpa": [1e4, 0.1]}


def repeated(times, fluid, period_s, count):
    """The log of an event that comes once in each period, and that ends at the temperature at which it began."""
    starts = period_s * np.arange(count + 1)
    return np.append(starts[:-1, None] + times, starts[-1]), np.append(np.tile(fluid, count), fluid[0])


def trips(count, drop=200, ramp_s=10, hold_s=3_000):
    """From 290 C, down and up again."""
    period = 2 * (ramp_s + hold_s)
    corners = [period * trip + time for trip in range(count) for time in (ramp_s, period / 2, period - hold_s, period)]
    return np.array([0.0, *corners]), np.array([290.0] + [290 - drop, 290 - drop, 290, 290] * count)


def wandering(seed, samples=60):
    """Uneven steps of 1 s to 5 min, with shocks and small wobbles."""
    random = np.random.default_rng(seed)
    changes = random.normal(0, 1, samples) * random.choice([2, 40], samples)
    return random.choice([1, 5, 30, 300], samples).cumsum().astype(float), 200 + changes.cumsum() / 2 + changes


def stored(times, fluid, pressure=None, flow=None, chunk_rows=10**6, start=None):
    """A history as the service keeps it. NaN stands for a bad reading."""
    microseconds = np.round(np.asarray(times) * 1e6).astype(np.int64)
    channels = [None if each is None else np.asarray(each, dtype=float) for each in (fluid, pressure, flow)]
    chunks = [
        encode(microseconds[rows], *(None if each is None else each[rows] for each in channels))
        for rows in (slice(first, first + chunk_rows) for first in range(0, len(microseconds), chunk_rows))
    ]
    contents = {"rows": len(microseconds), "start": start, "duration_s": float(np.ptp(times))}
    for (name, unit), values in zip((("pressure", "mpa"), ("flow", "kg_s")), channels[1:], strict=True):
        is_dead = values is None or np.isnan(values).all()
        contents[f"{name}_column"] = None if values is None else name
        contents[f"max_{name}_{unit}"] = None if is_dead else float(np.nanmax(values))
    return ChunkedHistory(rehearsal_history("log").contents.model_copy(update=contents), lambda: chunks)


def analysed(times, fluid, chunk_rows=10**6, start=None, **changes):
    return continued([stored(times, fluid, chunk_rows=chunk_rows, start=start)], **changes)


def continued(logs, kept=lambda state: state, replays=None, **changes):
    """The analysis of the last log, where each continues the one before from what is `kept` of its state.

    A change of None leaves a field out. The list `replays` gets the place of each log that needed a replay.
    """
    state, request = None, {name: value for name, value in (REQUEST | changes).items() if value is not None}
    for place in range(len(logs)):

        def earlier_ids(place=place):
            if replays is not None:
                replays.append(place)
            return [str(each) for each in range(place)]

        earlier = Earlier(kept(state), earlier_ids) if place else None
        context = Context(history=lambda name: logs[int(name)], earlier=lambda name, earlier=earlier: earlier)
        names = {"history_id": str(place)} | ({"previous_analysis_id": "earlier"} if place else {})
        analysis, state = analyse(KIND, request | names, context), context.state
    return analysis


def usage(times, fluid, **changes):
    return analysed(times, fluid, **changes)["result"]


class MarchedWall(FiniteVolumes):
    """Takes a long history one ramp after another, and keeps its `times` and the wetted face's temperature."""

    def temperatures(self, times, fluid):
        shares = np.unique(np.append(np.geomspace(1e-6, 1, 250), np.linspace(0, 1, 50)[1:]))
        times, changes = np.append(times, times[-1] + 20 / self.rates[0]), np.append(fluid, fluid[-1]) - fluid[0]
        rates, followed = self.rates[:, None], [np.zeros((len(self.rates), 1))]
        for duration, before, after in zip(np.diff(times), changes, changes[1:], strict=False):
            since, slope = duration * shares, (after - before) / duration
            behind = (before - followed[-1][:, -1:]) * np.exp(-rates * since) - slope * np.expm1(-rates * since) / rates
            followed.append(before + slope * since - behind)
        self.times = np.append(times[0], times[:-1, None] + np.outer(np.diff(times), shares))
        temperatures = self.shapes @ np.hstack(followed)
        self.face = fluid[0] + temperatures[0]
        return temperatures


def marched_wall(thickness_mm=40, inner_radius_mm=None, heat_transfer=10_000):
    return MarchedWall(thickness_mm / 1e3, heat_transfer, inner_radius_mm and inner_radius_mm / 1e3, cells=150)


def counted(signal):
    """The least and greatest value and the count of each cycle, by the `rainflow` package."""
    ranges, means, counts, *_ = np.array(list(rainflow.extract_cycles(signal))).T
    return means - ranges / 2, means + ranges / 2, counts
