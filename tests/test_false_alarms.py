"""A quick, seeded run of the cases of benchmarks/false_alarms that come nearest to an alarm."""

from functools import partial

import numpy as np
import pytest

benchmark = pytest.importorskip("benchmarks.false_alarms")


@pytest.mark.parametrize(
    ("label", "alarm"),
    [
        ("CA, noise, 10 x 6, 40 a cell", "far-out points"),
        ("MCA, noise, 200 with gaps", "axis-of-missing-answers"),
        ("MCA, 30 with real groups", "groups-from-axes"),
        ("choices, 10 people, observed prices", "far-out-level"),
        ("choices, 10 people, numbers that can all be 0", "padding-left-out"),
    ],
)
def test_sound_data_seldom_raise_the_alarm(label, alarm):
    analyse = partial(benchmark.CASES[label], np.random.default_rng(0))
    assert sum(alarm in benchmark.remarks(analyse) for _ in range(40)) <= 2
