"""Stage 1 as published: the day in slices, each solved in turn by the search or by the printed MIQP."""

from ebsched.vehicles.slices.day import SlicedDay, Step, sliced_day, sliced_fleet

__all__ = ["SlicedDay", "Step", "sliced_day", "sliced_fleet"]
