import io
import itertools
import warnings
from xml.etree import ElementTree

import numpy as np
import pytest
from matplotlib.figure import Figure
from matplotlib.font_manager import fontManager
from PIL import Image

from striation.analyses.core.presentation import Axis, Band, HeatMap, Plot, Series
from striation.reports import fonts
from striation.reports.plots import draw

SVG = "{http://www.w3.org/2000/svg}"


def line(x=(1, 2), y=(3, 4), label="Curve", logarithmic=False, style="line"):
    return Plot("p", "Title", Axis("x (mm)", logarithmic), Axis("y (MPa)", logarithmic), [Series(label, x, y, style)])


@pytest.fixture
def figures(monkeypatch):
    """The figures that were drawn, for their geometry."""
    saved, save = [], Figure.savefig

    def keep(figure, *arguments, **options):
        save(figure, *arguments, **options)
        saved.append(figure)

    monkeypatch.setattr(Figure, "savefig", keep)
    return saved


def tick_labels(axis):
    low, high = sorted(axis.get_view_interval())
    return [tick.label1 for tick in axis.get_major_ticks() if low <= tick.get_loc() <= high]


def test_text_is_not_read_as_markup_or_tex():
    text = r"--></svg><script>alert(1)</script> & $\frac{$ _x"
    svg = ElementTree.fromstring(draw(line(label=text), "svg", subject=text))

    assert svg.find(SVG + "title").text == f"Title: {text}"
    assert svg.find(SVG + "desc").text == f"y (MPa) against x (mm); {text}"
    assert not list(svg.iter(SVG + "script"))


def test_japanese_is_drawn_with_no_font_of_the_system(monkeypatch):
    shipped = [font for font in fontManager.ttflist if "mpl-data" in font.fname]
    monkeypatch.setattr(fontManager, "ttflist", shipped)
    fontManager._findfont_cached.cache_clear()
    fonts.plot_families.cache_clear()
    try:
        pictures = [draw(line(), "png", subject=subject) for subject in ("給水", "配管")]
        svg = draw(line(), "svg", subject="給水ノズル").decode()
    finally:
        fonts.plot_families.cache_clear()

    # Missing letters would be the same boxes in both.
    assert pictures[0] != pictures[1]
    glyphs = [path.get("id", "") for path in ElementTree.fromstring(svg).iter(SVG + "path")]
    assert sum("NotoSansCJKjp" in glyph for glyph in glyphs) == 5


@pytest.mark.parametrize(
    ("values", "logarithmic"),
    [
        ([0, 4263], False),
        ([1e6, 9.5e6], False),
        ([3e-12, 8.5e-12], False),
        ([-1200.5, -1200.4], False),
        ([5, 5 + 1e-13], False),
        ([0, 0], False),
        ([900, 1100], True),
        ([2, 150], True),
        ([2e4, 9e5], True),
        ([1e-14, 1e9], True),
        ([1, 1e300], True),
    ],
)
def test_ticks_are_distinct_and_clear_of_each_other(values, logarithmic, figures):
    draw(line(values, values, logarithmic=logarithmic), "svg")

    axes = figures[0].axes[0]
    for axis in (axes.xaxis, axes.yaxis):
        labels = tick_labels(axis)
        assert len({label.get_text() for label in labels}) == len(labels) >= 2
        boxes = [label.get_window_extent() for label in labels]
        assert not any(first.overlaps(second) for first, second in itertools.pairwise(boxes))


def test_the_longest_texts_stay_inside_the_picture_and_off_the_curves(figures):
    series = [Series(f"{index} " + "長" * 60, [1, 2], [index, 2]) for index in range(8)]
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        draw(Plot("p", "Title", Axis("x"), Axis("y"), series), "png", subject="給" * 400)

    figure = figures[0]
    boxes = [part.get_tightbbox() for part in (figure.legends[0], figure.axes[0], figure.texts[0])]
    assert all(figure.bbox.contains(*box.min) and figure.bbox.contains(*box.max) for box in boxes)
    assert not any(first.overlaps(second) for first, second in itertools.combinations(boxes, 2))


def test_curves_differ_in_more_than_colour_unless_they_are_one_group(figures):
    series = [Series(str(index), [1, 2], [1, index], "marked_line") for index in range(7)]
    grouped = [Series("Tests", [1], [1], "points", group="hot"), Series("Fit", [1, 2], [1, 2], group="hot")]
    draw(Plot("p", "Title", Axis("x"), Axis("y"), series + grouped), "svg")

    *lines, tests, fit = figures[0].axes[0].lines
    assert len({drawn.get_marker() for drawn in [*lines, tests]}) == 8
    assert len({str(drawn._unscaled_dash_pattern) for drawn in [*lines, fit]}) == 8
    assert tests.get_color() == fit.get_color()


def test_a_point_between_gaps_still_shows(figures):
    draw(line([1, 2, 3, 4, 5], [1, None, 3, -1, 5], logarithmic=True), "svg")

    drawn = figures[0].axes[0].lines[0]
    assert drawn.get_marker() == "o"
    assert drawn.get_markevery() == [True, False, True, False, True]


@pytest.mark.parametrize(
    "plot",
    [
        line([], []),
        line([0, None], [None, -1], logarithmic=True),
        line([1], [1], style="bars"),
        Plot("p", "Title", Axis("x"), Axis("y", True), bands=[Band("Band", [0, 1], [0, 0], [1e-3, None])]),
        HeatMap("p", "Title", Axis("x"), Axis("y"), Axis("z", True), [1], [1, 2], [[None], [None]]),
        HeatMap("p", "Title", Axis("x", True), Axis("y"), Axis("z"), [1, 10], [1], [[2, 2]]),
    ],
)
def test_odd_data_is_drawn_without_complaint(plot):
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        picture = Image.open(io.BytesIO(draw(plot, "png")))

    assert picture.size[0] == 1200
    assert np.asarray(picture.convert("L")).min() < 50


def test_a_heat_map_has_each_value_in_its_place(figures):
    heat_map = HeatMap("p", "Title", Axis("x", True), Axis("y"), Axis("z"), [1, 100], [0, 4], [[1, 2], [3, None]])
    draw(heat_map, "svg")

    mesh = figures[0].axes[0].collections[0]
    assert mesh.get_array().tolist() == [[1, 2], [3, None]]
    assert mesh.get_coordinates()[0, :, 0].tolist() == pytest.approx([0.1, 10, 1000])
    assert mesh.get_coordinates()[:, 0, 1].tolist() == [-2, 2, 6]
