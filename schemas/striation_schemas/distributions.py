"""Probability distributions on the numbers of a request. Their values have the unit of the number that they replace."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from striation_schemas.base import Input, Text, refuse

Value = Annotated[float, Field(ge=-1e15, le=1e15)]
Scale = Annotated[float, Field(gt=0, le=1e15)]


class _Distribution(Input):
    pointer: Text
    """JSON pointer to a number in `crack_growth`, such as `/crack/depth_mm`."""


class LognormalDistribution(_Distribution):
    """A value whose logarithm is normal."""

    type: Literal["lognormal"]
    """Names this distribution."""
    median: Value
    """The median. A negative one, such as a cooling, makes every sample negative."""
    log_sd: float = Field(ge=0, le=10)
    """Standard deviation of the natural logarithm."""

    @model_validator(mode="after")
    def _has_a_sign(self) -> Self:
        if self.median == 0:
            raise refuse("median", "Give a value other than 0")
        return self


class NormalDistribution(_Distribution):
    """A normal distribution, truncated at any bounds given."""

    type: Literal["normal"]
    """Names this distribution."""
    mean: Value
    """The mean, before truncation."""
    sd: float = Field(ge=0, le=1e15)
    """The standard deviation, before truncation."""
    min: Value | None = None
    """Lower bound."""
    max: Value | None = None
    """Upper bound."""

    @model_validator(mode="after")
    def _leaves_room(self) -> Self:
        if self.min is not None and self.max is not None and self.max <= self.min:
            raise refuse("max", f"Give more than the minimum, {self.min:g}")
        if self.min is not None and self.min > self.mean + 5 * self.sd:
            raise refuse("min", "Give a bound at most 5 standard deviations above the mean")
        if self.max is not None and self.max < self.mean - 5 * self.sd:
            raise refuse("max", "Give a bound at most 5 standard deviations below the mean")
        return self


class UniformDistribution(_Distribution):
    """Any value between two, alike."""

    type: Literal["uniform"]
    """Names this distribution."""
    min: Value
    """Lower end."""
    max: Value
    """Upper end."""

    @model_validator(mode="after")
    def _is_ordered(self) -> Self:
        if self.max < self.min:
            raise refuse("max", f"Give at least the minimum, {self.min:g}")
        return self


class WeibullDistribution(_Distribution):
    """P(X > x) = exp(-((x - location) / scale)^shape)."""

    type: Literal["weibull"]
    """Names this distribution."""
    shape: float = Field(ge=0.1, le=1_000)
    """The exponent."""
    scale: Scale
    """The scale."""
    location: Value = 0
    """The least value."""


Distribution = Annotated[
    LognormalDistribution | NormalDistribution | UniformDistribution | WeibullDistribution, Field(discriminator="type")
]


class Correlation(Input):
    """Joins two distributions by a normal copula. Each keeps its own shape."""

    pointers: list[Text] = Field(min_length=2, max_length=2)
    """The pointers of the two distributions."""
    coefficient: float = Field(ge=-1, le=1)
    """The correlation of their normal scores: positive where the two values rise together. For two normal values it is
    their own correlation, and for two lognormal ones that of their logarithms."""
