"""Refusals that are no fault of one field. Each carries a message for the caller."""


class UnknownComponentError(Exception):
    pass


class PreconditionError(Exception):
    pass


class ConflictError(Exception):
    pass
