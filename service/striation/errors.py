"""What Striation raises to its callers. `api/problems.py` gives each its HTTP status."""

from collections.abc import Iterable, Sequence
from typing import Self

from striation_schemas.base import FieldError


class StriationError(Exception):
    """The base of them all."""


class StartupError(StriationError):
    """A command cannot do its work; the message tells the operator what to change."""


class RequestError(StriationError):
    """The request cannot be analysed; each error points at a field."""

    def __init__(self, errors: Sequence[FieldError]) -> None:
        super().__init__(list(errors))
        self.errors = list(errors)

    def __str__(self) -> str:
        return "; ".join(f"{error.pointer}: {error.detail}" for error in self.errors)

    @classmethod
    def at(cls, pointer: str, detail: str) -> Self:
        return cls([FieldError(pointer=pointer, detail=detail)])

    def below(self, prefix: str) -> "RequestError":
        """The same errors, for a request that is nested at `prefix` in another."""
        return RequestError([FieldError(pointer=prefix + error.pointer, detail=error.detail) for error in self.errors])


class MissingColumnError(RequestError):
    """A table has no column for the times or the temperatures, or not the one that was asked for."""


class FileTooLargeError(StriationError):
    """The message states the limit."""


class HistoryInUseError(StriationError):
    """Its argument is the ids of some of the analyses that use the log."""

    def __str__(self) -> str:
        return f"Delete the analyses that use this history first. Among them are: {', '.join(self.args[0])}."


class UnknownPartError(StriationError, LookupError):
    """The analysis has no plot or table of that name."""

    @classmethod
    def among(cls, part: str, names: Iterable[str]) -> Self:
        return cls(f"This analysis has no such {part}. Its {part}s are: {', '.join(names) or 'none'}")


class UnknownComponentError(StriationError):
    """No component has that tag."""


class UnknownMaterialError(StriationError):
    """No material has that name."""


class PreconditionError(StriationError):
    """The component or material has changed since the caller read it."""


class ConflictError(StriationError):
    """The present state of a component, a material or an analysis does not allow the change."""


class QueueFullError(StriationError):
    """Nothing was stored."""


class StorageFullError(StriationError):
    """The database's disk has too little room, and nothing was stored."""

    def __init__(self, is_full: bool) -> None:
        super().__init__(is_full)
        self.is_full = is_full
        """If not, there is room for smaller things."""

    def __str__(self) -> str:
        return f"The database's disk {'is nearly full' if self.is_full else 'has too little room for this'}"


class PoolError(StriationError):
    """A function did not run to its end in the pool."""


class TimeLimitError(PoolError):
    pass


class MemoryLimitError(PoolError):
    pass


class ProcessDiedError(PoolError):
    pass


class PoolClosedError(PoolError):
    pass
