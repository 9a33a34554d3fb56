import pytest

from striation.analyses.rainflow import KIND
from tests.cases import analyse, example, refusal, warning_codes


@pytest.mark.parametrize(
    ("values", "ranges", "counts"),
    [
        ([-2, 1, -3, 5, -1, 3, -4, 4, -2], [3, 4, 6, 8, 9], [0.5, 1.5, 0.5, 1.0, 0.5]),
        ([80, -80, 80, -80, 80], [160], [2.0]),
        ([0, 0, 90, 90, 90, 10, 10, 60, 60, 0, 0], [50, 90], [1.0, 1.0]),
        ([0, 200, 150, 180, 100], [30, 100, 200], [1.0, 0.5, 0.5]),
        ([0, 30, 70, 120], [120], [0.5]),
        ([0, 120], [120], [0.5]),
        ([50, 50, 50], [], []),
        ([50], [], []),
    ],
)
def test_ranges(values, ranges, counts):
    result = analyse(KIND, {"values": values})["result"]
    assert result["ranges"] == {"range": ranges, "count": counts}
    assert result["total_cycles"] == sum(counts)


@pytest.mark.parametrize("level", [0, 290, -1e6])
def test_ranges_that_differ_by_round_off_alone_are_one_row(level):
    values = [level + value for value in (0.1, 0.4, 0.1, 0.4, 0.1, 0.7, 0.4, 0.7, 0.0)]
    result = analyse(KIND, {"values": values})["result"]
    assert result["ranges"] == {"range": pytest.approx([0.3, 0.6, 0.7], rel=1e-9), "count": [3, 0.5, 0.5]}
    assert result["max_range"] == max(result["cycles"]["range"])


def test_small_ranges_stay_apart_beside_a_large_one():
    result = analyse(KIND, {"values": [0, 1e-9, 0, 1.000001e-9, 0, 1e12]})["result"]
    assert result["ranges"] == {"range": [1e-9, 1.000001e-9, 1e12], "count": [1, 1, 0.5]}


def test_the_repeating_history_of_astm_e1049():
    result = analyse(KIND, example("rainflow") | {"residue": "repeating_block"})["result"]
    assert result["ranges"] == {"range": [3, 4, 7, 9], "count": [1, 1, 1, 1]}


def test_a_gap_beside_a_peak_keeps_the_peak_and_its_index():
    analysis = analyse(KIND, {"values": [0, None, 9, None, 1]})
    cycles = analysis["result"]["cycles"]
    assert (cycles["range"], cycles["start_index"], cycles["end_index"]) == ([9, 8], [0, 2], [2, 4])
    assert warning_codes(analysis) == {"gaps_bridged"}


def test_tables_are_not_thinned():
    values = [index * (-1) ** index for index in range(5_001)]
    result = analyse(KIND, {"values": values})["result"]
    assert result["ranges"]["range"] == result["cycles"]["range"] == list(range(1, 10_000, 2))


@pytest.mark.parametrize(
    ("values", "pointer"), [([], "/values"), ([None], "/values"), ([0, 1e308], "/values/1"), ([0, "1"], "/values/1")]
)
def test_refusals(values, pointer):
    assert list(refusal(KIND, {"values": values})) == [pointer]
