"""What a benchmark is."""

import shutil
import subprocess
import tempfile
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path


@dataclass(frozen=True)
class Case:
    work: str
    peer: str
    make: Callable
    ours: Callable
    theirs: Callable
    target: float | None  # the least speed-up; under 1 where we may be slower
    memory: bool = False
    memory_target: float | None = None
    tolerance: float | None = 1e-8  # against the peer; None where it cannot do the same work
    reference: Callable | None = None  # an exact solution, where the peer's is not
    prepare: Callable = lambda made: made  # the peer's input, which is not timed
    numbers: Callable = lambda output: output  # what is compared, which is not timed either
    runs: int = 5
    peer_runs: int = 1
    available: bool = True


@dataclass(frozen=True)
class SelfTimed:
    """Numbers from a peer in another process, with the time that it measured itself."""

    numbers: list
    seconds: float


def has_r(package):
    command = ["Rscript", "-e", f"library({package})"]
    return (
        bool(shutil.which("Rscript"))
        and not subprocess.run(command, capture_output=True).returncode
    )


def in_r(script, frame):
    """Run a script of this folder on a frame, and return the numbers that it prints."""
    with tempfile.TemporaryDirectory() as folder:
        frame.to_csv(path := Path(folder, "data.csv"), index=False)
        output = subprocess.check_output(
            ["Rscript", Path(__file__).with_name(script), path], text=True
        )
    return list(map(float, output.split()))
