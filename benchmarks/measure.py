"""Time, agreement and peak memory."""

import gc
import multiprocessing
import re
import time
from pathlib import Path

import numpy as np


def best_time(function, argument, runs):
    """Return a function's numbers, and its shortest time."""
    times = []
    for _ in range(runs):
        gc.collect()
        start = time.perf_counter()
        numbers = function(argument)
        times.append(getattr(numbers, "seconds", time.perf_counter() - start))
    return getattr(numbers, "numbers", numbers), min(times)


def check_equal(ours, theirs, tolerance):
    """Fail unless each pair of arrays agrees, given one sign for each dimension of the fit."""
    signs = None
    for a, b in zip(map(np.asarray, ours), map(np.asarray, theirs), strict=True):
        if a.ndim == 2:
            signs = np.sign((a * b).sum(axis=0)) if signs is None else signs
            a = a * signs
        np.testing.assert_allclose(a, b, rtol=0, atol=tolerance)


def resident(field):
    """Return this process's current (VmRSS) or peak (VmHWM) memory in MB. Linux only."""
    return int(re.search(rf"{field}:\s+(\d+)", Path("/proc/self/status").read_text())[1]) / 1024


def in_new_process(function, *arguments):
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        return pool.apply(function, arguments)


def added_memory(function, argument):
    """Return the MB that a function needs beyond its input. Run it in a new process."""
    import ctypes

    gc.collect()
    ctypes.CDLL(None).malloc_trim(0)  # or memory freed while making the data would hide new use
    Path("/proc/self/clear_refs").write_text("5")
    before = resident("VmRSS")
    function(argument)
    return resident("VmHWM") - before


def case_memory(name, side):
    from .cases import CASES

    case = CASES[name]
    return added_memory(
        getattr(case, side), case.make() if side == "ours" else case.prepare(case.make())
    )
