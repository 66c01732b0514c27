"""Offering a gray map to Krita's soft proofing."""

import tempfile
from pathlib import Path

from krita import Krita

from decolor_bridge import BridgeError


def add_profile(profile: bytes) -> str:
    """Register an ICC profile with Krita for this session, and return its name there."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "decolor.icc")
        path.write_bytes(profile)
        Krita.instance().addProfile(str(path))
    for name in Krita.instance().profiles("GRAYA", "U8"):
        if name.startswith("Decolor ") and name.encode() in profile:
            return str(name)
    raise BridgeError("Krita did not take the profile.")
