"""Heat transfer coefficients that follow a log's flow."""

from typing import Annotated, Literal

from pydantic import Field

from striation_schemas.base import Input
from striation_schemas.walls import HeatTransfer


class FlowScaledFilm(Input):
    """A coefficient that is known at one flow, and follows a power of the flow's magnitude."""

    type: Literal["flow_scaled"]
    """Names this film."""
    reference_w_m2k: HeatTransfer
    """The coefficient at the reference flow."""
    reference_flow_kg_s: float = Field(ge=1e-6, le=1e6)
    """The logged flow at which the coefficient is known."""
    exponent: float = Field(default=0.8, ge=0, le=2)
    """The power of the flow. Turbulent flow in a pipe has 0.8."""
    minimum_w_m2k: HeatTransfer
    """The coefficient never falls below this, which stands for natural convection."""


class GnielinskiFilm(Input):
    """Gnielinski's correlation for water or steam in a pipe. It needs the request's `pressure`."""

    type: Literal["gnielinski"]
    """Names this film."""
    flow_fraction: float = Field(default=1.0, ge=1e-6, le=1_000)
    """The flow through this pipe over the logged flow, such as 0.25 for one of four equal lines."""
    minimum_w_m2k: HeatTransfer
    """The coefficient never falls below this, which stands for natural convection."""


Film = Annotated[FlowScaledFilm | GnielinskiFilm, Field(discriminator="type")]
