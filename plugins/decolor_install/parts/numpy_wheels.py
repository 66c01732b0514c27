"""numpy for Pythons other than this one."""

import contextlib
import functools
import platform
import re
import sys
import tempfile
import zipfile
from collections.abc import Sequence
from io import BytesIO
from pathlib import Path

from decolor_install.parts.environment import Environment
from decolor_install.parts.pip import pip
from decolor_install.system.processes import run

# Tests, type stubs, and what only building other extensions needs.
UNUSED = re.compile(r"/(tests|include|f2py|distutils|_examples|_pyinstaller)/|/_simd\.|\.(pyi|pxd|a|lib)$|/$")


def linux_tags(processor: str) -> tuple[str, ...]:
    """Fixed manylinux tags. This machine's would not do, since a sandbox has its own C library."""
    return tuple(f"{tag}_{processor}" for tag in ("manylinux_2_28", "manylinux_2_27", "manylinux2014"))


class NumpyDownloader(contextlib.ExitStack):
    """Downloads numpy wheels. A context manager, since pip may need a temporary environment."""

    def wheel(self, python: str, tags: Sequence[str] = (), requirement: str = "numpy>=1.24") -> bytes:
        """Download the wheel for a Python version. Without platform `tags`, it is for this machine."""
        if not tags and platform.system() == "Linux":
            tags = linux_tags(platform.machine())
        arguments = ["download", "--no-deps", "--python-version", python, requirement]
        arguments += [f"--platform={tag}" for tag in tags]
        with tempfile.TemporaryDirectory() as scratch:
            pip(self._python, [*arguments, "--dest", scratch], f"numpy for the editor's Python {python}")
            return next(Path(scratch).glob("*.whl")).read_bytes()

    @functools.cached_property
    def _python(self) -> Path:
        if run([sys.executable, "-I", "-c", "import pip"]).succeeded:
            return Path(sys.executable)
        environment = Environment.new(Path(self.enter_context(tempfile.TemporaryDirectory())))
        environment.create()
        return environment.python


def members(wheel: bytes) -> dict[str, bytes]:
    """The files of a wheel that running it needs, and its licences."""
    with zipfile.ZipFile(BytesIO(wheel)) as archive:
        names = [name for name in archive.namelist() if is_licence(name) or not UNUSED.search(name)]
        return {name: archive.read(name) for name in names}


def is_licence(name: str) -> bool:
    return re.search(r"(LICEN[CS]E|COPYING)[^/]*$", name) is not None
