"""A plan of a two-stage programme."""

from decomp.files.schema import Record
from decomp.problems.linear_model.plan import Values


class Plan(Record):
    """The first stage's values, and those of the second in each scenario, by name. A value that is left out is 0."""

    values: Values
    scenarios: dict[str, Values]
