"""A real conversion through an installed bridge: `python -I check.py [--worker]`."""

import sys
from pathlib import Path

if __name__ == "__main__":
    sys.path.insert(0, str(Path(__file__).absolute().parent.parent))

from decolor_bridge import BridgeError, Engine, Pixels
from decolor_bridge.worker import runtime
from decolor_core import DEFAULT_METHOD, __version__

SIDE = 32
# A red and a green that plain desaturation makes the same gray.
RED, GREEN = bytes((220, 70, 70)), bytes((40, 146, 40))
LEAST_GAP = 5


def check(force_worker: bool) -> str:
    """Convert two fills and see that they stay apart. Returns a line that says how it ran."""
    half = SIDE * SIDE // 2
    result = bytearray()
    with Engine(runtime.worker_python() if force_worker else None) as engine:
        pixels = Pixels(RED * half + GREEN * half, SIDE, SIDE, "RGB")
        engine.convert(pixels, DEFAULT_METHOD, {}, lambda top, rows, data: result.extend(data))
    if not result[::3] == result[1::3] == result[2::3] or abs(result[0] - result[-1]) < LEAST_GAP:
        raise BridgeError("The test picture was converted wrongly.")
    return f"Decolor {__version__} converts {'in-process' if engine.in_process else 'through its worker'}."


if __name__ == "__main__":
    try:
        print(check("--worker" in sys.argv[1:]))
    except BridgeError as error:
        sys.exit(str(error))
