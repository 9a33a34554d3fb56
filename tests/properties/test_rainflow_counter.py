import numpy as np
import pytest
import rainflow
from hypothesis import given, settings
from hypothesis import strategies as st

from striation.mechanics.fatigue.rainflow import Counter, Cycles, count_cycles, count_repeating_block

seeded = settings(derandomize=True, deadline=None, max_examples=150, database=None)
# Small integers give plateaus and ties; floats give neither.
signals = st.one_of(
    st.lists(st.integers(-4, 4).map(float), min_size=3, max_size=60),
    st.lists(st.integers(-(10**9), 10**9).map(lambda number: number / 977), min_size=3, max_size=60),
)


def rows(cycles):
    return list(zip(cycles.range, cycles.mean, cycles.count, cycles.start_index, cycles.end_index, strict=True))


@seeded
@given(signals)
def test_agrees_with_the_rainflow_package_cycle_by_cycle(values):
    expected = [cycle for cycle in rainflow.extract_cycles(values) if cycle[0] > 0]
    assert rows(count_cycles(np.array(values))) == expected


def test_agrees_with_the_rainflow_package_on_a_long_signal():
    values = np.random.default_rng(1).normal(size=20_000).cumsum().round()
    assert rows(count_cycles(values)) == list(rainflow.extract_cycles(values))


@seeded
@given(signals, st.lists(st.integers(0, 60), max_size=8))
def test_counting_in_chunks_equals_counting_at_once(values, cuts):
    counter = Counter()
    parts = [counter.feed(chunk) for chunk in np.split(np.array(values), sorted(cuts))]
    assert rows(Cycles.join(*parts, counter.finish())) == rows(count_cycles(np.array(values)))


@seeded
@given(signals, st.data())
def test_a_gap_anywhere_loses_no_peak(values, data):
    places = data.draw(st.lists(st.integers(0, len(values)), min_size=1, max_size=10))
    gapped = np.insert(values, places, np.nan)
    cycles = count_cycles(gapped)
    assert [row[:3] for row in rows(cycles)] == [row[:3] for row in rows(count_cycles(np.array(values)))]
    assert np.array_equal(gapped[cycles.start_index], cycles.start)
    assert np.array_equal(gapped[cycles.end_index], cycles.end)


@seeded
@given(st.lists(st.integers(-6, 6).map(float), min_size=2, max_size=40))
def test_a_repeating_block_holds_what_one_more_repeat_adds(values):
    twice, thrice = dict(rainflow.count_cycles(values * 2)), dict(rainflow.count_cycles(values * 3))
    expected = [size for size in sorted(thrice) if size for _ in range(round(thrice[size] - twice.get(size, 0)))]

    cycles = count_cycles(np.array(values), repeating=True)
    assert sorted(cycles.range) == expected
    assert np.array_equal(np.array(values)[cycles.start_index], cycles.start)
    assert np.array_equal(np.array(values)[cycles.end_index], cycles.end)

    lows, highs = np.empty((2, len(values) // 2))
    count = count_repeating_block(np.array(values + [0.0] * len(values)), len(values), lows, highs)
    assert sorted(zip(lows[:count], highs[:count], strict=True)) == sorted(
        zip(np.minimum(cycles.start, cycles.end), np.maximum(cycles.start, cycles.end), strict=True)
    )


@pytest.mark.parametrize("repeating", [False, True])
@pytest.mark.parametrize("values", [[], [1.0], [2.0, 2.0], [np.nan], [np.nan, 3.0, np.nan]])
def test_a_signal_that_never_moves_has_no_cycles(values, repeating):
    assert rows(count_cycles(np.array(values), repeating=repeating)) == []
