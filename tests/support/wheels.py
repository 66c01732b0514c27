"""Wheels of the project's dependencies, fetched once, so that installs in tests need no network."""

import hashlib
import os
import platform
import subprocess
import sys
import tempfile
from pathlib import Path

from support.needs import CHECKOUT

if sys.version_info >= (3, 11):
    import tomllib
else:
    import tomli as tomllib

CACHE = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "decolor-tests"
THIS_PYTHON = "{}.{}".format(*sys.version_info)
PYPROJECT = tomllib.loads((CHECKOUT / "pyproject.toml").read_text(encoding="utf-8"))
REQUIREMENTS = [
    *PYPROJECT["project"]["dependencies"],
    *PYPROJECT["project"]["optional-dependencies"]["heic"],
    *PYPROJECT["build-system"]["requires"],
]


def wheelhouse(python=THIS_PYTHON, requirements=REQUIREMENTS):
    """A folder of wheels for that Python, from the index that this machine's pip is set up with."""
    key = hashlib.sha256(repr((requirements, platform.machine())).encode()).hexdigest()[:12]
    folder = CACHE / "wheels" / f"{python}-{key}"
    if not folder.exists():
        folder.parent.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=folder.parent) as scratch:
            download = [sys.executable, "-m", "pip", "download", "--quiet", "--only-binary=:all:"]
            subprocess.run(
                [*download, "--python-version", python, "--dest", f"{scratch}/wheels", *requirements],
                check=True,
            )
            try:
                Path(scratch, "wheels").rename(folder)
            except OSError:
                if not folder.exists():  # else another test process was quicker
                    raise
    return folder


def offline_pip(*folders):
    """Environment variables that confine pip to these folders."""
    return {
        "PIP_CONFIG_FILE": os.devnull,
        "PIP_NO_INDEX": "1",
        "PIP_FIND_LINKS": " ".join(folder.as_uri() for folder in folders),
        "PIP_DISABLE_PIP_VERSION_CHECK": "1",
        "PIP_NO_CACHE_DIR": "1",
    }
