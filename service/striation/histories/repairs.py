"""The record of everything that was assumed, skipped or noticed."""

from collections import Counter
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from striation.histories.quantities import Quantity
from striation.mechanics.compiled import Integers
from striation_schemas.base import AnalysisWarning
from striation_schemas.histories import HistoryRepair

_SHOWN = 10
_DETAILS = {
    "title_rows": "Text above the header was skipped.",
    "blank_rows": "Empty rows were skipped.",
    "unreadable_times": "Rows with a {quantity} but no readable time, such as {}, were dropped.",
    "text_rows": "Rows that hold no sample, such as {}, were skipped.",
    "gaps_bridged": "Rows without a usable reading, such as {}, were dropped, and the gaps bridged linearly.",
    "impossible_values": "Impossible {quantity}s, such as {}, were dropped, and the gaps bridged linearly.",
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
    "channel_silent": (
        "There is no good {quantity} for {} up to this row, while the log goes on. A straight line bridges that "
        "time, or at either end the nearest reading is held. Any cycle within it is lost."
    ),
}
# These leave every temperature and interval as the file has it, or as the user asked.
_HARMLESS = {"title_rows", "blank_rows", "text_rows", "newest_first", "missing_values"}
# These are about the file, and are said once, with the temperature.
_OF_THE_FILE = {"blank_rows", "text_rows", "newest_first", "clock_wrapped", "clock_stepped_forward"}
# So are these, where they concern the very same rows.
_OF_THE_TIMES = {"unreadable_times", "stray_times", "duplicate_times", "clock_stepped_back"}


@dataclass
class Repairs:
    _found: dict[str, HistoryRepair] = field(default_factory=dict)
    _assumed: dict[str, str] = field(default_factory=dict)
    lost: Counter[str] = field(default_factory=Counter)
    """By code, the dropped rows that held a reading which the log now lacks."""
    _first_losses: dict[str, str] = field(default_factory=dict)
    quantity: Quantity | None = None
    """That of a further channel, whose `column` each repair then names."""
    column: str = ""

    def _new(self, code: str, detail: str, count: int = 0) -> HistoryRepair:
        column = self.column if self.quantity else None
        subject = f"The {self.quantity.name} {column!r}: " if self.quantity else ""
        return HistoryRepair(code=code, detail=subject + detail, count=count, first_rows=[], column=column)

    def note(self, code: str, rows: ArrayLike, example: str = "") -> None:
        rows = np.asarray(rows)
        if len(rows):
            detail = _DETAILS[code].format(example, quantity=self.quantity.name if self.quantity else "temperature")
            repair = self._found.setdefault(code, self._new(code, detail))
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

    def leave_to(self, first: "Repairs") -> None:
        """Forgets what the temperature's repairs say for the whole file."""
        for code, own in list(self._found.items()):
            other = first._found.get(code)
            is_same = other and (own.count, own.first_rows) == (other.count, other.first_rows)
            if other and (code in _OF_THE_FILE or (code in _OF_THE_TIMES and is_same)):
                del self._found[code]

    def listed(self, rows: int) -> list[HistoryRepair]:
        assumed = [self._new(code, text, rows) for code, text in self._assumed.items()]
        return assumed + [self._found[code] for code in _DETAILS if code in self._found]

    def warnings(self) -> list[AnalysisWarning]:
        details = [(code, self._new(code, text).detail) for code, text in self._assumed.items()]
        details += [(code, self.describe(code)) for code in _DETAILS if code in self._found]
        pointer = self.quantity.pointer if self.quantity else "/history_id"
        return [
            AnalysisWarning(code=code, detail=detail, pointer=pointer)
            for code, detail in details
            if code not in _HARMLESS
        ]
