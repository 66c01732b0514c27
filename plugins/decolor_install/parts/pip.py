"""Downloads with pip, and explains its failures."""

import os
import re
from pathlib import Path

from decolor_install.system.messages import InstallError, last_lines
from decolor_install.system.processes import Command, run

CAUSES = (
    ("No space left|Disk quota|not enough space", "The disk is full."),
    (
        "CERTIFICATE_VERIFY_FAILED|SSLError",
        "The package index's certificate was not accepted. "
        "Behind a company proxy, set PIP_CERT to its certificate.",
    ),
    (
        "NewConnectionError|ProxyError|TimeoutError|ConnectionReset|NameResolution|connection broken",
        "The package index cannot be reached. Check the network connection, and try again.",
    ),
    (
        "No matching distribution|ResolutionImpossible",
        "pip found no ready-made package. Check the network connection; "
        "if this Python is very new, try an older one.",
    ),
)


def pip(python: Path, arguments: Command, what: str) -> None:
    # Keep the user's index and proxy settings, but not those that change where pip installs.
    elsewhere = ("PIP_TARGET", "PIP_PREFIX", "PIP_ROOT")
    variables = {name: value for name, value in os.environ.items() if name not in elsewhere}
    variables |= {"PIP_USER": "0", "PIP_DISABLE_PIP_VERSION_CHECK": "1", "PIP_NO_INPUT": "1"}
    command = [python, "-I", "-X", "utf8", "-m", "pip", *arguments, "--only-binary=:all:"]
    outcome = run(command, timeout=None, variables=variables)
    if not outcome.succeeded:
        raise InstallError(f"Could not get {what}. {explain(outcome.output)}")


def explain(output: str) -> str:
    cause = next((text for pattern, text in CAUSES if re.search(pattern, output)), "")
    return f"{cause}\npip said:\n{last_lines(output, 2)}"
