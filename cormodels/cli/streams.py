"""Standard output and standard error, made safe against a reader that leaves early.

After ``cormodels ... | head``, the next write to the pipe raises an error. It may come from a
summary, a warning or a progress bar, and none of them is worth the files that were asked for.
"""

import errno
import io
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stderr, redirect_stdout, suppress
from typing import Any, TextIO

# How a write fails when the reader has gone. Windows says EINVAL of a closed pipe.
_READER_HAS_LEFT = (errno.EPIPE, errno.ECONNRESET, errno.EINVAL)


class ForgivingStream:
    """Passes text on to a stream until that fails, and discards it from then on.

    Attributes
    ----------
    failure : OSError or None
        Why text was lost that somebody wanted, as on a full disk. A closed pipe is no failure.
    """

    def __init__(self, stream: TextIO | None) -> None:
        # Python has no stream at all if it was closed before the start, as by ">&-".
        self._stream = io.StringIO() if stream is None else stream
        self.failure: OSError | None = None

    def write(self, text: str) -> int:
        """Write a text, if it can be."""
        with self._forgiving():
            self._stream.write(text)
        return len(text)

    def flush(self) -> None:
        """Send on what has been written, if it can be."""
        with self._forgiving():
            self._stream.flush()

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream, name)  # such as the encoding, which a progress bar asks for

    @contextmanager
    def _forgiving(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            if error.errno not in _READER_HAS_LEFT:
                self.failure = error
            self._discard_further_output()

    def _discard_further_output(self) -> None:
        """Lead the stream nowhere. Python flushes it on exit, and would fail with status 120."""
        with open(os.devnull, "wb") as nowhere, suppress(io.UnsupportedOperation):
            os.dup2(nowhere.fileno(), self._stream.fileno())


@contextmanager
def forgiving_streams() -> Iterator[ForgivingStream]:
    """Let nothing that is printed meanwhile raise an error. Yield standard output."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="replace")  # a console may lack the letters of some label

    output = ForgivingStream(sys.stdout)
    messages = ForgivingStream(sys.stderr)
    with redirect_stdout(output), redirect_stderr(messages):
        try:
            yield output
        finally:  # also after --help, which ends by raising SystemExit
            output.flush()
            messages.flush()
