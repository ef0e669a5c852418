"""The largest scrambled Sobol' sets, in powers of two, that finish in a second and in a minute."""

import cases
import korobov_rs as kr
import pytest


@pytest.mark.parametrize(
    ("s", "n"),
    [(2, 2**18), (3, 2**12), (4, 2**11), (6, 512), (8, 256), (10, 128), (15, 64), (20, 32)],
)
def test_reach(s, n, best, note):
    times = {}

    def double():
        # Stop when the last doubling's growth says that the next would pass a minute.
        size = n
        while size < 4 * n or times[size // 2] ** 2 / times[size // 4] < 60:
            points = cases.points(f"sobol-{size}-{s}")
            times[size] = cases.seconds(lambda points=points: kr.star_discrepancy(points))
            size *= 2

    best(double, rounds=1)
    second, minute = (
        max((size for size, time in times.items() if time <= limit), default=n) for limit in (1, 60)
    )
    note(second=second, taking=times[second], minute=minute, minute_taking=times[minute])
