"""Objects of a running Krita, as if they were here. The other end is inside/decolor_remote.py."""

import builtins
import contextlib
import os
import shutil
import tempfile
import time
import warnings
from multiprocessing.connection import Connection
from pathlib import Path

INSIDE = Path(__file__).with_name("inside")
TIMEOUT = 300

WINDOW_PLUGIN = """[Desktop Entry]
Type=Service
ServiceTypes=Krita/PythonPlugin
X-KDE-Library=remote_control
Name=Remote control
"""


class Proxy:
    def __init__(self, remote, handle):
        self._remote, self._handle = remote, handle

    def __getattr__(self, name):
        if name.startswith("__"):
            raise AttributeError(name)
        return self._remote.ask("getattr", self, name)

    def __call__(self, *arguments, **keywords):
        return self._remote.ask("call", self, *arguments, **keywords)


class Remote:
    """`start(command, env=)` is that of a Home or a Desktop."""

    def __init__(self, home, start, command):
        self.home = home
        folder = Path(tempfile.mkdtemp(dir=home.tmp))
        for name in ("requests", "replies"):
            os.mkfifo(folder / name)
        self._requests, self._replies = (
            Connection(os.open(folder / name, os.O_RDWR)) for name in ("requests", "replies")
        )
        env = {"DECOLOR_REMOTE": folder, "PYTHONPATH": INSIDE, "PYTHONDONTWRITEBYTECODE": "1"}
        self.process = start(command, env=env)

    def module(self, name):
        return self.ask("import", name)

    def execute(self, source, **variables):
        """Run code there, and return what it puts in `result`. Variables last from one call to the next."""
        return self.ask("execute", source, **variables)

    def ask(self, operation, /, *arguments, **keywords):
        self._requests.send((operation, _pack(arguments), {k: _pack(v) for k, v in keywords.items()}))
        deadline = time.monotonic() + TIMEOUT
        while not self._replies.poll(0.1):
            if self.process.poll() is not None or time.monotonic() > deadline:
                status = self.process.poll()
                self.process.kill()
                raise RuntimeError(f"No answer to {operation}; status {status}:\n{self.log[-2000:]}")
        kind, value, messages = self._replies.recv()
        for message in messages:
            warnings.warn(message, stacklevel=3)
        if kind is not None:
            raise getattr(builtins, kind, RuntimeError)(value[0]) from RuntimeError(value[1])
        return self._unpack(value)

    @property
    def log(self):
        return self.process.log.read_text(errors="replace")

    def _unpack(self, value):
        if isinstance(value, list):
            return [self._unpack(item) for item in value]
        return Proxy(self, value) if isinstance(value, slice) else value

    def close(self):
        self._requests.close()
        self._replies.close()
        self.home.stop()


def _pack(value):
    if isinstance(value, list | tuple):
        return [_pack(item) for item in value]
    return value._handle if isinstance(value, Proxy) else value


def kritarunner(home):
    return contextlib.closing(
        Remote(home, home.start, ["kritarunner", "-s", "decolor_remote", "-f", "serve"])
    )


def bare_python(home):
    command = ["python3", "-c", "import decolor_remote; decolor_remote.serve()"]
    return contextlib.closing(Remote(home, home.start, command))


def krita_window(desktop, opengl=False):
    """The whole of Krita, with one more plug-in that answers the test."""
    home = desktop.home
    plugins, config = home.krita_resources / "pykrita", home.path / ".config"
    (plugins / "remote_control").mkdir()
    shutil.copy(INSIDE / "decolor_remote.py", plugins / "remote_control")
    (plugins / "remote_control/__init__.py").write_text(
        "from .decolor_remote import serve_from_event_loop\nserve_from_event_loop()\n"
    )
    (plugins / "remote_control.desktop").write_text(WINDOW_PLUGIN)
    with (config / "kritarc").open("a") as kritarc:
        kritarc.write("\n[python]\nenable_remote_control=true\n")
    (config / "kritadisplayrc").write_text(f"[General]\nOpenGLRenderer={'desktop' if opengl else 'none'}\n")
    return contextlib.closing(Remote(home, desktop.start, ["krita", "--nosplash"]))
