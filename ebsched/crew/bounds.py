"""Lower bounds on the drivers that a set of tasks needs."""

import numpy as np

from ebsched.crew.tasks import Workload


def simple_bound(workload: Workload) -> int:
    """The larger of two counts: driving over the most that one duty holds, and buses out at times a spread apart."""
    if not len(workload):
        return 0
    limits = workload.limits
    by_driving = -(-int(workload.length_s.sum()) // min(limits.work_s, limits.spread_s))
    starts_s, ends_s = np.sort(workload.tasks["start_s"]), np.sort(workload.tasks["end_s"])
    times_s = np.unique(np.concatenate((starts_s, ends_s - 1)))
    out = np.searchsorted(starts_s, times_s, "right") - np.searchsorted(ends_s, times_s, "right")
    earlier = np.searchsorted(times_s, times_s - limits.spread_s, "right")
    most = [0]  # over the first so many times
    for buses, before in zip(out.tolist(), earlier.tolist(), strict=True):
        most.append(max(most[-1], buses + most[before]))
    return max(by_driving, most[-1])
