"""What a benchmark is."""

from collections.abc import Callable
from dataclasses import dataclass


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
