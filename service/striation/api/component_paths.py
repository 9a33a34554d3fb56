"""What the routes of components share: the tag in the path, and the day of a forecast."""

from typing import Annotated

from fastapi import Depends, Path
from pydantic import Field
from starlette.convertors import PathConvertor, register_url_convertor

from striation.components import tags
from striation_schemas.base import Day


class _TagConvertor(PathConvertor):
    # Starlette's own `path` stops at a line break, and would take a tag with one at its end for the tag without.
    regex = r"[\s\S]+"


register_url_convertor("plant_tag", _TagConvertor())

COMPONENT = "/v1/components/{tag:plant_tag}"
# A life shortens by the day, while its ETag stays.
NOT_CACHED = {"Cache-Control": "no-store"}


async def _tag(
    tag: Annotated[
        str, Path(description="The plant tag, in UTF-8. Slashes may be raw or `%2F`.", examples=["U1/RHR/TEE-01"])
    ],
) -> str:
    return tags.canonical(tag)


Tag = Annotated[str, Depends(_tag)]
ForecastDate = Annotated[
    Day | None, Field(description="Adds the crack's depth, the usage and whether it is acceptable, on this day.")
]
