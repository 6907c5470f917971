"""Geometric means with confidence intervals. Times and their ratios are taken to be log-normal."""

import math
import statistics
from collections.abc import Iterable
from typing import NamedTuple

from .host import Json

# Student's t for 95%, by degrees of freedom. For any other number the next lower one is taken.
QUANTILES = {
    1: 12.71,
    2: 4.30,
    3: 3.18,
    4: 2.78,
    5: 2.57,
    6: 2.45,
    8: 2.31,
    10: 2.23,
    20: 2.09,
    50: 2.01,
}


class Estimate(NamedTuple):
    mean: float
    low: float
    high: float

    def __str__(self) -> str:
        return f"{figure(self.mean)} ({figure(self.low)}–{figure(self.high)})"

    @property
    def margins(self) -> tuple[float, float]:
        return self.mean - self.low, self.high - self.mean


def estimate(values: Iterable[float]) -> Estimate:
    logarithms = [math.log(value) for value in values]
    mean = statistics.fmean(logarithms)
    quantile = QUANTILES[max(freedom for freedom in QUANTILES if freedom < len(logarithms))]
    margin = quantile * statistics.stdev(logarithms) / math.sqrt(len(logarithms))
    return Estimate(math.exp(mean), math.exp(mean - margin), math.exp(mean + margin))


def walls(samples: Json) -> list[float]:
    return [sample["wall_seconds"] for sample in samples]


def ratio(
    workloads: Iterable[Json], slower: str, faster: str, clock: str = "wall_seconds"
) -> Estimate:
    """Times are paired within a round, which gives the geometric mean over the workloads."""
    pairs = [zip(each[slower], each[faster], strict=True) for each in workloads]
    rounds = zip(*([a[clock] / b[clock] for a, b in pair] for pair in pairs), strict=True)
    return estimate(statistics.geometric_mean(ratios) for ratios in rounds)


def figure(value: float) -> str:
    """No more digits than a noisy host can vouch for."""
    return f"{value:,.0f}" if value >= 100 else f"{value:.1f}" if value >= 2 else f"{value:.2f}"


def millions(count: float) -> str:
    return figure(count / 1e6) if count >= 10_000 else f"{count / 1e6:.4f}"
