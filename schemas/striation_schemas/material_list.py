"""The list of named materials."""

from striation_schemas.base import Output
from striation_schemas.materials import Material


class MaterialList(Output):
    """Every material that a request can name."""

    items: list[Material]
    """The materials."""
