"""What a benchmark reports."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Figure:
    """One measurement. With `at_most` or `at_least` it is a target, best given as a ratio within the run."""

    name: str
    value: float
    unit: str = ""
    at_most: float | None = None
    at_least: float | None = None
    # What the value was made from, or what qualifies it.
    note: str = ""
    # The work ran out of time, so the value is no proof that a target is met.
    timed_out: bool = False
    # Some of the work behind the value was stopped, so the true value is this or more.
    is_lower_bound: bool = False
    # A latency in ms that names a series and the number of triples is a point of the plot.
    series: str | None = None
    triples: int | None = None

    @property
    def target(self) -> str:
        bounds = (("≥", self.at_least), ("≤", self.at_most))
        return ", ".join(f"{sign} {bound:g}" for sign, bound in bounds if bound is not None)

    @property
    def verdict(self) -> str:
        is_low = self.at_least is not None and self.value < self.at_least
        is_high = self.at_most is not None and self.value > self.at_most
        return "" if not self.target else "miss" if is_low or is_high or self.timed_out else "pass"
