"""The record of everything that was assumed, skipped or noticed."""

from collections import Counter
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from striation.mechanics.compiled import Integers
from striation_schemas.base import AnalysisWarning
from striation_schemas.histories import HistoryRepair

_SHOWN = 10
_DETAILS = {
    "title_rows": "Text above the header was skipped.",
    "blank_rows": "Empty rows were skipped.",
    "unreadable_times": "Rows with a temperature but no readable time, such as {}, were dropped.",
    "text_rows": "Rows that hold no sample, such as {}, were skipped.",
    "gaps_bridged": "Rows without a usable reading, such as {}, were dropped, and the gaps bridged linearly.",
    "impossible_values": "Impossible temperatures, such as {}, were dropped, and the gaps bridged linearly.",
    "missing_values": "The codes given as missing were dropped, and the gaps bridged linearly.",
    "newest_first": "The newest row came first, so the order was reversed.",
    "clock_wrapped": "The times have no dates, and were taken to run on where the clock starts again.",
    "stray_times": "Rows whose times lie far from those of the rows around them were dropped.",
    "duplicate_times": "Rows with the same time as the one before were dropped. Has the export lost its seconds?",
    "clock_stepped_back": (
        "The clock stepped back, and rows were dropped until it passed its earlier high mark. "
        "If summer time ended there, upload the file again with timezone."
    ),
    "clock_stepped_forward": (
        "The clock skipped an hour on a night when summer time may have begun, and that hour counts as service. "
        "If it did, upload the file again with timezone."
    ),
    "doubtful_quality": "Readings whose quality is doubtful or unusual, such as {}, were kept. Are they real?",
    "suspect_values": (
        "Values such as {} look like a dead sensor's code, but were kept. "
        "If they are, upload the file again with them as missing."
    ),
    "isolated_spikes": "Single samples, such as {}, lie far from their neighbours, but were kept. Are they real?",
    "long_gap": "There is no sample for {} before this row. That time counts as service, with a linear change.",
}
# These leave every temperature and interval as the file has it, or as the user asked.
_HARMLESS = {"title_rows", "blank_rows", "text_rows", "newest_first", "missing_values"}


@dataclass
class Repairs:
    _found: dict[str, HistoryRepair] = field(default_factory=dict)
    _assumed: dict[str, str] = field(default_factory=dict)
    lost: Counter[str] = field(default_factory=Counter)
    """By code, the dropped rows that held a reading which the log now lacks."""
    _first_losses: dict[str, str] = field(default_factory=dict)

    def note(self, code: str, rows: ArrayLike, example: str = "") -> None:
        rows = np.asarray(rows)
        if len(rows):
            new = HistoryRepair(code=code, detail=_DETAILS[code].format(example), count=0, first_rows=[])
            repair = self._found.setdefault(code, new)
            repair.count += len(rows)
            repair.first_rows = sorted(repair.first_rows + np.sort(rows)[:_SHOWN].tolist())[:_SHOWN]

    def lose(self, code: str, rows: Integers, example: str = "") -> None:
        """Those of the rows noted under this code that were more than a repeat or the mark of a gap."""
        if len(rows):
            self.lost[code] += len(rows)
            self._first_losses.setdefault(code, f", such as {example + ' in ' if example else ''}row {rows[0]}")

    def first_loss(self, code: str) -> str:
        return self._first_losses[code]

    def assume(self, code: str, detail: str) -> None:
        """Something that concerns every row."""
        self._assumed[code] = detail

    def count(self, code: str) -> int:
        return self._found[code].count if code in self._found else 0

    def describe(self, code: str) -> str:
        repair = self._found[code]
        rows = ", ".join(map(str, repair.first_rows)) + (", ..." if repair.count > len(repair.first_rows) else "")
        return f"{repair.detail} " + (f"Row {rows}." if repair.count == 1 else f"{repair.count:,} rows: {rows}")

    def listed(self, rows: int) -> list[HistoryRepair]:
        assumed = [
            HistoryRepair(code=code, detail=text, count=rows, first_rows=[]) for code, text in self._assumed.items()
        ]
        return assumed + [self._found[code] for code in _DETAILS if code in self._found]

    def warnings(self) -> list[AnalysisWarning]:
        details = self._assumed | {code: self.describe(code) for code in _DETAILS if code in self._found}
        return [
            AnalysisWarning(code=code, detail=detail, pointer="/history_id")
            for code, detail in details.items()
            if code not in _HARMLESS
        ]
