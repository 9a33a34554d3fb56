"""What every fit reports."""

from striation_schemas.base import Output


class ConfidenceInterval(Output):
    """A two-sided 95 % confidence interval."""

    lower: float
    """Its lower end."""
    upper: float
    """Its upper end."""
