"""From a request's correlations to the matrix of its normal copula."""

import numpy as np

from striation.errors import RequestError
from striation.mechanics.compiled import Floats
from striation.mechanics.probability.sampling import ROUNDED_EIGENVALUE
from striation_schemas.distributions import Distribution
from striation_schemas.reliability import ReliabilityRequest


def direction(distribution: Distribution) -> float:
    """-1 for a lognormal with a negative median, which falls as its point rises; otherwise 1."""
    return float(np.sign(getattr(distribution, "median", 1)))


def correlation_matrix(request: ReliabilityRequest) -> Floats:
    """Of the points in the unit cube, with a row for each distribution."""
    places = {distribution.pointer: index for index, distribution in enumerate(request.distributions)}
    matrix = np.eye(len(places))
    for correlation in request.correlations or []:
        first, second = (places[pointer] for pointer in correlation.pointers)
        sign = direction(request.distributions[first]) * direction(request.distributions[second])
        matrix[first, second] = matrix[second, first] = sign * correlation.coefficient
    return matrix


def check_correlations(request: ReliabilityRequest) -> None:
    known, seen = [distribution.pointer for distribution in request.distributions], set()
    for index, correlation in enumerate(request.correlations or []):
        at, pair = f"/correlations/{index}/pointers", frozenset(correlation.pointers)
        for place, pointer in enumerate(correlation.pointers):
            if pointer not in known:
                detail = f"Give the pointer of one of the distributions. They are: {', '.join(known) or 'none'}"
                raise RequestError.at(f"{at}/{place}", detail)
        if len(pair) == 1:
            raise RequestError.at(at, "Give two different distributions")
        if pair in seen:
            raise RequestError.at(at, "Give each pair one coefficient")
        seen.add(pair)
    if seen and np.linalg.eigvalsh(correlation_matrix(request))[0] < -ROUNDED_EIGENVALUE:
        detail = (
            "These coefficients contradict each other: no correlation matrix holds them all. A pair that is not listed "
            "has 0, so list every pair that is joined through a third, or give weaker coefficients"
        )
        raise RequestError.at("/correlations", detail)
