"""The plot of predicted against measured lives, which every fit shares."""

from collections.abc import Sequence

from striation.analyses.core.presentation import Axis, Plot, Series


def predicted_against_measured(points: Sequence[Series]) -> Plot:
    """`points` have measured lives along x and predicted ones along y, and at least one life among them."""
    lives = [life for series in points for life in (*series.x, *series.y) if life]
    low, high = min(lives) / 2, max(lives) * 2
    guides = [
        Series("Equal, and a factor of 2", [low, high], [low, high], "guide", group="guides"),
        Series("", [low, high], [2 * low, 2 * high], "guide", group="guides"),
        Series("", [low, high], [low / 2, high / 2], "guide", group="guides"),
    ]
    return Plot(
        "predicted-against-measured",
        "Predicted against measured life",
        Axis("Measured life (cycles)", logarithmic=True, minimum=low, maximum=high),
        Axis("Predicted life (cycles)", logarithmic=True, minimum=low, maximum=high),
        [*points, *guides],
        caption="A point above the middle line is an unsafe prediction.",
        same_scale=True,
    )
