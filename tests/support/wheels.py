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


def wheelhouse(python=THIS_PYTHON, requirements=REQUIREMENTS, platforms=()):
    """A folder of wheels for that Python, from the index that this machine's pip is set up with."""
    key = hashlib.sha256(repr((requirements, platforms or platform.machine())).encode()).hexdigest()[:12]
    wanted = ["--only-binary=:all:", "--python-version", python, *(f"--platform={tag}" for tag in platforms)]
    return fetched(f"{python}-{key}", "download", *wanted, *requirements, "--dest")


def fetched(name, *pip_arguments):
    """A folder of the cache, which pip fills the first time. Its path is pip's last argument."""
    folder = CACHE / "wheels" / name
    if not folder.exists():
        folder.parent.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=folder.parent) as scratch:
            pip = [sys.executable, "-m", "pip", "--quiet", *pip_arguments, Path(scratch, name)]
            outcome = subprocess.run(pip, capture_output=True, text=True)
            assert outcome.returncode == 0, outcome.stderr
            try:
                Path(scratch, name).rename(folder)
            except OSError:
                if not folder.exists():  # else another test process was quicker
                    raise
    return folder


def offline_pip(*folders):
    """Environment variables that confine pip to these folders, and keep --bundles from python.org."""
    return {
        "PIP_CONFIG_FILE": os.devnull,
        "PIP_NO_INDEX": "1",
        "PIP_FIND_LINKS": " ".join(folder.as_uri() for folder in folders),
        "PIP_DISABLE_PIP_VERSION_CHECK": "1",
        "PIP_NO_CACHE_DIR": "1",
    }
