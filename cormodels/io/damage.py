"""Turn the many errors of other libraries' readers into one that names the file."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path


@contextmanager
def reading(file: Path, kind: str) -> Iterator[None]:
    """Report a reader's failure as a one-line ValueError."""
    try:
        yield
    except (ImportError, MemoryError, PermissionError):
        raise
    except Exception as error:
        cause = " ".join(str(error).split())[:120].rstrip(".") or type(error).__name__
        raise ValueError(
            f"{file.name} could not be read as {kind} ({cause}). It may be damaged, protected by "
            "a password or in another format: save it again, or as CSV."
        ) from error
