"""The body of every error."""

from pydantic import Field

from striation_schemas.base import FieldError, Output


class Problem(Output):
    """An error, as RFC 9457 describes it."""

    type: str = "about:blank"
    """Always `about:blank`: the status says what sort of problem this is."""
    title: str
    """The name of the HTTP status."""
    status: int
    """The HTTP status."""
    detail: str
    """What went wrong, and what to do about it."""
    errors: list[FieldError] = Field(default_factory=list)
    """In a 422, each field that was refused. A parameter is `/query/NAME`, `/header/NAME` or `/path/NAME`."""
