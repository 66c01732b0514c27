"""The installer's messages and errors."""

import errno
import sys
from typing import TextIO

REMEDIES = {
    errno.ENOSPC: "Free some disk space, and try again.",
    errno.EACCES: "Close the editors, see that you own it and may write in its folder, and try again.",
    errno.EEXIST: "Move it away, and try again.",
}


class InstallError(Exception):
    """A failure whose text is ready for the user: the cause, and what to do."""


def say(text: str = "", stream: TextIO | None = None) -> None:
    """Print `text`, escaping control characters and whatever the terminal's encoding lacks."""
    stream = stream or sys.stdout
    shown = "".join(
        letter if letter.isprintable() or letter == "\n" else ascii(letter)[1:-1] for letter in text
    )
    encoding = stream.encoding or "ascii"
    print(shown.encode(encoding, "backslashreplace").decode(encoding), file=stream, flush=True)


def explain_refusal(error: OSError) -> str:
    remedy = REMEDIES.get(error.errno or 0, "")
    return f"Cannot use {error.filename or 'a file'}: {error.strerror or error}. {remedy}".strip()


def last_lines(output: str, count: int = 4) -> str:
    """The end of a program's output, indented for quoting in a message."""
    lines = [line.strip() for line in output.splitlines() if line.strip()]
    return "\n".join(f"    {line}" for line in lines[-count:])
