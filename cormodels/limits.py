"""Refusing a request that is too large, before its memory or its time is spent."""

MOST_NUMBERS = 500_000_000  # in one result: 4 GB in double precision
MOST_OPERATIONS = 1e13  # some minutes to hours on one core
_LONGEST_COUNT = 1e15  # beyond it, a float's digits are not all its own


def check_size(request: str, size: float, noun: str, *, most: float, mend: str) -> None:
    """Refuse a size over `most`, in a sentence that begins ``{request} {size} {noun}``."""
    if size <= most:
        return
    count = f"{size:,.0f}" if size < _LONGEST_COUNT else "over 10^15"
    raise ValueError(f"{request} {count} {noun}; the limit is {most:,.0f}. " + mend)


def check_work(operations: float, request: str, mend: str) -> None:
    """Refuse arithmetic that would take hours."""
    if operations > MOST_OPERATIONS:
        cause = (
            f"{request} would take too long. It needs about {operations:.0e} operations; the limit "
            f"is {MOST_OPERATIONS:.0e}. "
        )
        raise ValueError(cause + mend)
