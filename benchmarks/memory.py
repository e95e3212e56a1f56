"""This process's peak memory."""

import re
import resource
from pathlib import Path


def peak_mb() -> int:
    status = Path("/proc/self/status")
    if status.exists():  # on Linux, getrusage would count the peak of the process that started this one
        return round(int(re.findall(r"VmHWM:\s*(\d+)", status.read_text())[0]) / 2**10)
    return round(resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**20)  # macOS counts bytes
