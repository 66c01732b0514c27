"""Real conversions through what was installed. Each check returns what went wrong, or nothing."""

import struct
import sys
import tempfile
import zlib
from pathlib import Path

from decolor_install.finding.targets import Target
from decolor_install.parts.environment import Environment
from decolor_install.system.messages import last_lines
from decolor_install.system.processes import Command, run

SIDE = 32
RED, GREEN = bytes((220, 70, 70)), bytes((40, 146, 40))  # the same gray under plain desaturation
INSPECT_RESULT = """
import sys, PIL.Image
gray = PIL.Image.open(sys.argv[1])
darkest, lightest = gray.convert("L").getextrema()
if gray.mode != "L" or lightest - darkest < 5:
    sys.exit("The test picture was converted wrongly.")
"""


def check_command(command: Command, environment: Environment) -> str:
    with tempfile.TemporaryDirectory() as scratch:
        colour, gray = Path(scratch, "colour.png"), Path(scratch, "gray.png")
        colour.write_bytes(_two_fills())
        converting = _failure([*command, "convert", colour, "-o", gray])
        return converting or _failure([environment.python, "-I", "-c", INSPECT_RESULT, gray])


def check_plugin(target: Target) -> str:
    return _failure([sys.executable, "-I", target.vendor / "decolor_bridge/check.py", "--worker"])


def _failure(command: Command) -> str:
    outcome = run(command)
    return "" if outcome.succeeded else last_lines(outcome.output) or "    It stopped without a word."


def _two_fills() -> bytes:
    def chunk(kind: bytes, body: bytes) -> bytes:
        return struct.pack(">I", len(body)) + kind + body + struct.pack(">I", zlib.crc32(kind + body))

    rows = (b"\0" + RED * (SIDE // 2) + GREEN * (SIDE // 2)) * SIDE
    header = struct.pack(">IIBBBBB", SIDE, SIDE, 8, 2, 0, 0, 0)
    return (
        b"\x89PNG\r\n\x1a\n"
        + chunk(b"IHDR", header)
        + chunk(b"IDAT", zlib.compress(rows))
        + chunk(b"IEND", b"")
    )
