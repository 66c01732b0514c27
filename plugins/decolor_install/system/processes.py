"""Runs other programs."""

import os
import subprocess
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

Command = Sequence[str | Path]


class Outcome(NamedTuple):
    succeeded: bool
    output: str


def run(
    command: Command, *, timeout: float | None = 300, variables: Mapping[str, str] | None = None
) -> Outcome:
    """Run a program and capture its output. One that is missing or times out counts as failed."""
    try:
        process = subprocess.run(
            command,
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            env=os.environ if variables is None else variables,
            timeout=timeout,
        )
    except subprocess.TimeoutExpired:
        return Outcome(False, f"{command[0]} did not finish in {timeout} seconds.")
    except OSError as error:
        return Outcome(False, f"{command[0]} cannot be started: {error.strerror}.")
    return Outcome(process.returncode == 0, process.stdout.decode(errors="replace"))
