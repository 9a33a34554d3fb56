"""Lists that run newest first, in pages that cost the same however deep they lie."""

import re
from collections.abc import Mapping, Sequence
from datetime import UTC, datetime, timedelta
from typing import Any

from pydantic import BaseModel, ConfigDict, Field

from striation.errors import RequestError

_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
_MICROSECOND = timedelta(microseconds=1)


class PageQuery(BaseModel):
    """A misspelt filter is refused, since ignoring it would return everything."""

    model_config = ConfigDict(extra="forbid", use_attribute_docstrings=True)

    page_size: int = Field(50, ge=1, le=500)
    """The most items to return."""
    page_token: str | None = Field(None, max_length=200)
    """The `next_page_token` of the page before."""

    def after(self) -> tuple[datetime, str] | None:
        """The creation time and id of the last item of the page before."""
        if not self.page_token:
            return None
        match = re.fullmatch(r"([0-9]{1,17})_([A-Za-z0-9_-]+)", self.page_token)
        if match is None:
            raise RequestError.at("/query/page_token", "Give the `next_page_token` of the page before, unchanged")
        return _EPOCH + int(match[1]) * _MICROSECOND, match[2]

    def next_token(self, rows: Sequence[Mapping[Any, Any]]) -> str | None:
        """From the rows of a query for one more than `page_size`."""
        if len(rows) <= self.page_size:
            return None
        last = rows[self.page_size - 1]
        return f"{(last['created_at'] - _EPOCH) // _MICROSECOND}_{last['id']}"
