"""Draws a plot. Curves differ in dash and marker as well as in colour, so that a grey copy loses nothing."""

import html
import io
import re
import threading
import warnings
from dataclasses import dataclass, replace
from typing import Any, Literal

import matplotlib.style
import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.colors import LogNorm, Normalize
from matplotlib.figure import Figure

from striation.analyses.core.presentation import Axis, HeatMap, Plot, Series, number
from striation.mechanics.compiled import Floats
from striation.reports.fonts import plot_families, width, wrap
from striation.reports.scales import drawable, label_axis, limits

ImageFormat = Literal["svg", "png"]


@dataclass(frozen=True)
class _Look:
    colour: str
    dashes: Any
    marker: str
    hatch: str


_LOOKS = [
    _Look("#0b3c6f", "-", "o", ""),
    _Look("#d55e00", (0, (5, 2)), "s", "///"),
    _Look("#007a5a", (0, (1, 1.3)), "^", "..."),
    _Look("#b8659a", (0, (6, 1.5, 1, 1.5)), "D", "xxx"),
    _Look("#3d9bd6", (0, (10, 2)), "v", "\\\\\\"),
    _Look("#4d2d00", (0, (4, 1.2, 1, 1.2, 1, 1.2)), "P", "---"),
    _Look("#c79400", (0, (2.5, 1.5)), "X", "|||"),
    _Look("#5b3fa8", (0, (1, 3)), "*", "ooo"),
]
_GUIDE_DASHES: list[Any] = ["-", (0, (12, 4)), (0, (1, 2)), (0, (8, 2, 1, 2))]

_SIZE_INCHES = 4.8, 3.2
_LETTERS_ACROSS = 58
# More shapes than this go into an SVG as one picture, which keeps the file small.
_MOST_SHAPES = 1_000
_STYLE = {
    "font.size": 10,
    "text.parse_math": False,
    "axes.grid": True,
    "axes.axisbelow": True,
    "axes.edgecolor": "#444444",
    "grid.color": "#e2e2e2",
    "grid.linewidth": 0.6,
    "legend.fontsize": 9,
    "legend.frameon": False,
    "legend.handlelength": 3,
    "legend.columnspacing": 1.2,
    "legend.labelspacing": 0.35,
    # Outlines need no font on the reader's side, in a browser or in a word processor.
    "svg.fonttype": "path",
    "svg.hashsalt": "striation",
}
# matplotlib's settings belong to the whole process.
_DRAWING = threading.Lock()


def draw(plot: Plot | HeatMap, image_format: ImageFormat, subject: str | None = None) -> bytes:
    """The image file. With a `subject`, even an empty one, it stands alone and carries its title."""
    file = io.BytesIO()
    style: list[Any] = ["default", _STYLE | {"font.family": plot_families()}]
    with _DRAWING, matplotlib.style.context(style), warnings.catch_warnings():
        # A letter that no font has is drawn as a box, which says enough.
        warnings.filterwarnings("ignore", "Glyph .* missing from")
        figure = Figure(figsize=_SIZE_INCHES, dpi=250, layout="constrained")
        axes = figure.add_subplot()
        if isinstance(plot, HeatMap):
            _heat_map(figure, axes, plot)
        else:
            _legend(figure, _curves(axes, plot))
        if subject is not None:
            title = "\n".join(wrap(line, _LETTERS_ACROSS - 4) for line in (plot.title, subject) if line)
            _make_room(figure, figure.suptitle(title, fontsize=10))
        metadata = dict.fromkeys(["Date", "Creator", "Format", "Type"] if image_format == "svg" else ["Software"])
        figure.savefig(file, format=image_format, metadata=metadata)
    if image_format == "png":
        return file.getvalue()
    return _tidy_svg(file.getvalue().decode(), plot, subject).encode()


def _tidy_svg(svg: str, plot: Plot | HeatMap, subject: str | None) -> str:
    """An element that can stand in a page beside others, and that says in words what it shows."""
    svg = re.sub(r"<!--.*?-->", "", svg[svg.index("<svg") :], flags=re.DOTALL)
    svg = re.sub(r'( id="|href="#|url\(#)', rf"\g<1>{plot.name}-", svg)
    title = html.escape(f"{plot.title}: {subject}" if subject else plot.title)
    shown = [plot.shade.label] if isinstance(plot, HeatMap) else [series.label for series in plot.series]
    description = html.escape("; ".join([f"{plot.y.label} against {plot.x.label}", *filter(None, shown)]))
    opening, _, body = re.sub(r"\s+", " ", svg).partition(">")
    return f'{opening} role="img"><title>{title}</title><desc>{description}</desc>{body}\n'


def _make_room(figure: Figure, text: Artist) -> None:
    """The figure grows, so that the curves keep their size however much is written around them."""
    figure.set_figheight(figure.get_figheight() + text.get_window_extent().height / figure.dpi + 0.1)


def _curves(axes: Axes, plot: Plot) -> dict[str, list[Artist]]:
    """Draws bands and series, and returns what stands for each label."""
    entries: dict[str, list[Artist]] = {}
    xs, ys = [], []
    for index, band in enumerate(plot.bands):
        x, lower, upper = drawable(band.x, plot.x), drawable(band.lower, plot.y), drawable(band.upper, plot.y)
        if plot.y.logarithmic:
            # A band that reaches down to zero runs off the bottom of the plot.
            lower = np.where(np.array(band.lower, dtype=float) <= 0, 1e-200, lower)
        look = _LOOKS[index % len(_LOOKS)]
        colours: dict[str, Any] = {"facecolor": (look.colour, 0.16), "edgecolor": (look.colour, 0.3)}
        entries[band.label] = [axes.fill_between(x, lower, upper, hatch=look.hatch, linewidth=0, **colours)]
        xs.append(x)
        ys += [drawable(band.lower, plot.y), upper]

    # A series with nothing to show keeps its look, so that no other is mistaken for it.
    groups = list(dict.fromkeys(each.group or index for index, each in enumerate(plot.series) if each.style != "guide"))
    guide_labels: list[str] = []
    bars = [series for series in plot.series if series.style == "bars"]
    for index, series in enumerate(plot.series):
        x, y = drawable(series.x, plot.x), drawable(series.y, plot.y)
        if not np.isfinite(x + y).any():
            continue
        xs.append(x[np.isfinite(y)])
        ys.append(y[np.isfinite(x)])
        if series.style == "guide":
            # A guide with no label is the other half of the one before it.
            dashes = _GUIDE_DASHES[_place(guide_labels, series.label or "".join(guide_labels[-1:])) % 4]
            artist: Artist = axes.plot(x, y, color="#777777", linewidth=0.8, linestyle=dashes, zorder=1.5)[0]
        else:
            look = _LOOKS[groups.index(series.group or index) % len(_LOOKS)]
            if series.style == "bars":
                artist = _bars(axes, plot, x, y, look, bars.index(series), len(bars))
                along, lengths = (ys, xs) if plot.y.categories else (xs, ys)
                along.append(np.concatenate([along[-1] + side * _spacing(along[-1]) for side in (-0.5, 0.5)]))
                lengths.append(_foot(lengths[-1], plot.x if plot.y.categories else plot.y))
            else:
                artist = _line(axes, series, x, y, look, _shows_all(plot.x, x) and _shows_all(plot.y, y))
        entries.setdefault(series.label, []).append(artist)

    if not any(np.isfinite(y).any() for y in ys):
        axes.text(0.5, 0.5, "No values to show", transform=axes.transAxes, ha="center", color="#666666")
    x_span, y_span = limits(plot.x, xs), limits(plot.y, ys)
    if plot.same_scale:
        x_span = y_span = min(x_span[0], y_span[0]), max(x_span[1], y_span[1])
        axes.set_box_aspect(1)
    _frame(axes, plot, x_span, y_span)
    return {label: artists for label, artists in entries.items() if label}


def _place(seen: list[Any], key: object) -> int:
    if key not in seen:
        seen.append(key)
    return seen.index(key)


def _shows_all(axis: Axis, values: Floats) -> bool:
    low, high = limits(axis, [values])
    return not ((values < low) | (values > high)).any()


def _line(axes: Axes, series: Series, x: Floats, y: Floats, look: _Look, inside: bool) -> Artist:
    known = np.pad(np.isfinite(x + y), 1)
    # A point with no neighbour makes no line, and would not show without a marker.
    alone = known[1:-1] & ~known[:-2] & ~known[2:]
    marked = known[1:-1] if series.style in ("points", "marked_line") else alone
    count = int(marked.sum())
    return axes.plot(
        x,
        y,
        color=look.colour,
        linestyle="none" if series.style == "points" else look.dashes,
        linewidth=1.6 if len(x) < 500 or np.abs(np.diff(np.sign(np.diff(y)))).sum() < 100 else 0.7,
        drawstyle="steps-post" if series.style == "steps" else "default",
        marker=look.marker if count else "",
        markevery=None if series.style == "steps" else marked.tolist(),
        markersize=7 if count < 4 else 5 if count < 200 else 2.5,
        markerfacecolor=look.colour if count < 4 else "none",
        markeredgewidth=1.1 if count < 200 else 0.5,
        rasterized=count > _MOST_SHAPES,
        # A marker on the frame shows whole.
        clip_on=not (count and inside),
        zorder=3 if count < 4 and series.style == "points" else 2,
    )[0]


def _spacing(places: Floats) -> float:
    gaps = np.diff(np.unique(places[np.isfinite(places)]))
    return float(gaps.min()) if gaps.size else 1.0


def _foot(lengths: Floats, axis: Axis) -> Floats:
    """Where bars must be seen to start."""
    return lengths / 3 if axis.logarithmic else np.zeros(1)


def _bars(axes: Axes, plot: Plot, x: Floats, y: Floats, look: _Look, place: int, count: int) -> Artist:
    known = np.isfinite(x + y)
    places, lengths, add = (y, x, axes.barh) if plot.y.categories else (x, y, axes.bar)
    thickness = 0.8 * (1.0 if plot.x.categories or plot.y.categories else _spacing(places)) / count
    places = places + (place - (count - 1) / 2) * thickness
    style: dict[str, Any] = {"color": look.colour, "hatch": look.hatch, "edgecolor": "white", "linewidth": 0}
    first: Artist = add(places[known], lengths[known], thickness, **style)[0]
    return first


def _frame(axes: Axes, plot: Plot | HeatMap, x_span: tuple[float, float], y_span: tuple[float, float]) -> None:
    # The range comes first, since a logarithmic scale would otherwise look for one in data that may be empty.
    axes.set_xlim(x_span)
    axes.set_ylim(y_span[::-1] if plot.y.categories else y_span)
    axes.set_xscale("log" if plot.x.logarithmic else "linear")
    axes.set_yscale("log" if plot.y.logarithmic else "linear")
    label_axis(axes.xaxis, plot.x, x_span, horizontal=True)
    label_axis(axes.yaxis, plot.y, y_span, horizontal=False)


def _legend(figure: Figure, entries: dict[str, list[Artist]]) -> None:
    """Below the plot, where it can hide no curve."""
    if not entries:
        return
    labels = [wrap(label, _LETTERS_ACROSS - 4) for label in entries]
    columns = max(1, min(len(labels), 4, (_LETTERS_ACROSS + 8) // (max(map(width, labels)) + 8)))
    handles: list[Any] = [tuple(artists) for artists in entries.values()]
    _make_room(figure, figure.legend(handles, labels, loc="outside lower center", ncols=columns))


def _cell_edges(centres: Floats, axis: Axis) -> Floats:
    places = np.log10(centres) if axis.logarithmic else centres
    gaps = np.diff(places) if len(places) > 1 else np.ones(1)
    edges = np.concatenate([[places[0] - gaps[0] / 2], (places[1:] + places[:-1]) / 2, [places[-1] + gaps[-1] / 2]])
    return 10**edges if axis.logarithmic else edges


def _heat_map(figure: Figure, axes: Axes, plot: HeatMap) -> None:
    cells = np.array([drawable(row, plot.shade) for row in plot.cells])
    x = _cell_edges(np.array(plot.x_values, dtype=float), plot.x)
    y = _cell_edges(np.array(plot.y_values, dtype=float), plot.y)
    known = cells[np.isfinite(cells)]
    span = limits(plot.shade, [known])
    if known.size and np.ptp(known) > 1e-6 * np.abs(known).max():
        span = limits(replace(plot.shade, minimum=known.min(), maximum=known.max()), [])
    # Viridis rises evenly in lightness, so it reads the same in grey.
    norm = (LogNorm if plot.shade.logarithmic else Normalize)(*span)
    mesh = axes.pcolormesh(x, y, np.ma.masked_invalid(cells), norm=norm, cmap="viridis", rasterized=True)
    axes.grid(visible=False)
    # Hatching shows through where a cell has no value, which plain white would not tell from the lightest shade.
    axes.patch.set(hatch="////", edgecolor="#999999")
    _frame(axes, plot, (x[0], x[-1]), (y[0], y[-1]))
    for drawn, axis, centres in ((axes.xaxis, plot.x, plot.x_values), (axes.yaxis, plot.y, plot.y_values)):
        if len(centres) <= 5 and not axis.categories:
            drawn.set_ticks(list(centres), [number(centre, 4) for centre in centres])
            drawn.set_ticks([], minor=True)
    label_axis(figure.colorbar(mesh).ax.yaxis, plot.shade, span, horizontal=False)
