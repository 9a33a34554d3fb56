"""The report: one page that needs no network and no script."""

import functools
import itertools
from datetime import UTC, datetime
from typing import Any

import jinja2

from striation.analyses.core.presentation import Presentation
from striation.reports.fonts import embedded_font
from striation.reports.listing import Listing
from striation.reports.plots import draw
from striation.reports.tables import find_tables
from striation_schemas.base import AnalysisWarning, gravest_first

_FONT_PLACE = "<!-- font -->"


@functools.cache
def _template() -> jinja2.Template:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("striation.reports", "templates"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    # Neighbouring narrow sections share the page in two columns.
    environment.filters["runs"] = lambda sections: itertools.groupby(sections, lambda section: section.is_narrow)
    return environment.get_template("report.html")


def write_page(analysis: dict[str, Any], title: str, presentation: Presentation) -> str:
    tables = find_tables(analysis["result"], presentation.tables)
    inputs = {name: value for name, value in analysis["input"].items() if name not in ("label", "component")}
    finished = analysis.get("finished_at")
    sources: dict[str, list[str]] = {}
    for method in analysis["provenance"]["methods"]:
        sources.setdefault(method["literature"], []).append(method["name"].removesuffix("."))
    page = _template().render(
        title=title,
        id=analysis.get("id"),
        kind=analysis["kind"],
        label=analysis.get("label"),
        component=analysis.get("component"),
        finished=f"{datetime.fromisoformat(finished).astimezone(UTC):%Y-%m-%d %H:%M} UTC" if finished else None,
        presentation=presentation,
        warnings=gravest_first(AnalysisWarning(**each) for each in analysis["warnings"]),
        corrections=analysis.get("corrections", []),
        figures=[(plot, draw(plot, "svg").decode()) for plot in presentation.plots],
        results=list(Listing(digits=4, tables=tables).sections(analysis["result"])),
        inputs=list(Listing(digits=12).sections(inputs)),
        sources=sources,
        version=analysis["provenance"]["version"],
    )
    font = embedded_font(page)
    face = f'<style>@font-face {{ font-family: "Report CJK"; src: url({font}); }}</style>' if font else ""
    return page.replace(_FONT_PLACE, face, 1)
