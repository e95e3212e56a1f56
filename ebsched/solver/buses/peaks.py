"""What it costs in drivers to have a bus out at each minute of the day.

No driver works at two moments a spread apart, so the buses that are out at both need a driver each. On a network that
count is often the drivers needed, and a search over links is too far from it to feel that. So it pays these prices.
"""

import numpy as np
from numpy.typing import ArrayLike, NDArray

DAY_MINUTES = 48 * 60  # later minutes count as the last
SOFTNESS = 0.5  # buses: a pair of moments with so many fewer out has 1/e of the weight


def buses_out(starts_s: ArrayLike, ends_s: ArrayLike) -> NDArray[np.int64]:
    """At each minute, from the times for which buses hold a driver."""
    starts, ends = (
        np.bincount(np.clip(-(-np.asarray(times_s) // 60), 0, DAY_MINUTES), minlength=DAY_MINUTES + 1)
        for times_s in (starts_s, ends_s)
    )
    return np.cumsum(starts - ends)[:DAY_MINUTES]


def peak_drivers(out: NDArray[np.int64], spread_s: int) -> int:
    """The most buses out at two moments a spread apart."""
    apart = _minutes(spread_s)
    return int(np.max(out[apart:] + np.maximum.accumulate(out)[:-apart]))


def peak_shares(
    out: NDArray[np.int64], spread_s: int, by_hours: float = 0.0, softness: float = SOFTNESS
) -> NDArray[np.float64]:
    """For each minute, how much one more bus out then adds to a smooth maximum of the counts over all pairs of moments.

    `by_hours` is the drivers that the hours of driving need. Peaks below that hardly matter.
    """
    scaled, apart = out / softness, _minutes(spread_s)
    partners = np.full((2, DAY_MINUTES), -np.inf)
    partners[0, apart:] = np.logaddexp.accumulate(scaled)[:-apart]
    partners[1, :-apart] = np.logaddexp.accumulate(scaled[::-1])[::-1][apart:]
    pairs = scaled + np.logaddexp(*partners)
    binding = np.exp(min(0.0, peak_drivers(out, spread_s) - by_hours) / (softness + 0.01 * by_hours))
    return np.asarray(2 * binding * np.exp(pairs - np.logaddexp.reduce(pairs)))


def _minutes(spread_s: int) -> int:
    return max(1, -(-spread_s // 60))
