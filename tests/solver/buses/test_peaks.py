import pytest

from ebsched.solver.buses.peaks import buses_out, peak_drivers, peak_shares

HOURS = [(6, 7)] * 5 + [(12, 13)] * 6 + [(17, 18)] * 5
OUT = buses_out([3600 * start for start, _ in HOURS], [3600 * end for _, end in HOURS])


@pytest.mark.parametrize(("spread_hours", "drivers"), [(5, 11), (10, 10), (13, 6)])
def test_buses_that_are_out_a_spread_apart_need_a_driver_each(spread_hours, drivers):
    assert peak_drivers(OUT, 3600 * spread_hours) == drivers


def test_only_peaks_that_are_a_spread_apart_and_decide_the_count_have_a_price():
    by_hour = peak_shares(OUT, 10 * 3600, by_hours=3).reshape(-1, 60).sum(axis=1)
    assert by_hour[[6, 12, 17]] == pytest.approx([1, 0, 1], abs=0.02)
    assert peak_shares(OUT, 10 * 3600, by_hours=20).sum() < 0.001
    assert by_hour[6] > 5 * peak_shares(OUT, 13 * 3600, by_hours=3)[6 * 60 : 7 * 60].sum()
