"""Where a log's temperature was measured, if it is not the fluid's own."""

from typing import Annotated, Literal

from pydantic import Field

from striation_schemas.base import Input


class FluidSensor(Input):
    """A sensor in the fluid that lags behind it, as in a thermowell. The lag is undone."""

    type: Literal["fluid"]
    """Names this sensor."""
    time_constant_s: float = Field(ge=0, le=3_600)
    """The time that the sensor takes to show 63 % of a sudden change. If in doubt, the longer time is the safer."""


class OuterWallSensor(Input):
    """A thermocouple on the outer wall, under insulation. The bore's temperature is inferred, so no film is given."""

    type: Literal["outer_wall"]
    """Names this sensor."""
    noise_k: float = Field(ge=0.001, le=10)
    """The standard deviation of a steady reading, with its rounding, which alone gives 0.29 of the last digit's step.
    More noise makes the filter smoother, and hides more of a fast transient."""
    time_constant_s: float = Field(0.0, ge=0, le=3_600)
    """The time that the thermocouple takes to show 63 % of a sudden change of the outer wall."""


Sensor = Annotated[FluidSensor | OuterWallSensor, Field(discriminator="type")]
