"""The answer of the health checks."""

from striation_schemas.base import Output


class Health(Output):
    """The service is well. If it is not, the answer is a problem instead."""

    status: str
    """Always `ok`."""
    version: str
    """The version of Striation."""
