"""Runs real GIMP 3 and Krita for tests and benchmarks, in home folders of their own.

    with installed_home("gimp") as home:
        home.run(["gimp-console", "--version"])
        with home.desktop() as desktop:
            desktop.start(["gimp"])
            desktop.screenshot("gimp.png", desktop.window("GNU Image"))

The editors are the installed ones, or those of the Debian 13 root that tests/prepare-editors builds.
Either way the checkout, ../shared and the temporary folder keep their paths.
"""

import atexit
import contextlib
import functools
import json
import os
import shutil
import signal
import struct
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from PIL import Image

from support.installer import write
from support.needs import CHECKOUT, SHARED, missing
from support.wheels import CACHE, offline_pip, wheelhouse

ROOT = CACHE / "editors"
PROGRAMS = {"gimp": ("gimp", "gimp-console"), "krita": ("krita", "kritarunner")}
DESKTOP_PROGRAMS = ("Xvfb", "xdotool", "openbox", "dbus-run-session", "xwd")

# Mounts and System V memory belong to the command's own namespaces, and vanish with it.
ENTER_ROOT = """
root=$1 folder=$2; shift 2
while [ "$1" != -- ]; do mkdir -p "$root$1"; mount --rbind "$1" "$root$1"; shift; done; shift
mount -t tmpfs tmpfs "$root/dev/shm"
exec /usr/sbin/chroot "$root" env -C "$folder" "$@"
"""

# Like an official build: no numpy of its own, though one in the user's folders can be loaded.
# Virtual environments do not read usercustomize, so the worker is not affected.
HIDE_NUMPY = """
import os, sys
from importlib.machinery import PathFinder

class WithoutSystemNumpy(PathFinder):
    @classmethod
    def find_spec(cls, name, path=None, target=None):
        if name == "numpy":
            path = [folder for folder in sys.path if folder.startswith(os.environ["HOME"])]
        return super().find_spec(name, path, target)

sys.meta_path[sys.meta_path.index(PathFinder)] = WithoutSystemNumpy
"""


def wait_for(condition, what, timeout=120):
    """Poll until `condition()` is true, and return its value."""
    deadline = time.monotonic() + timeout
    while not (value := condition()):
        if time.monotonic() > deadline:
            raise TimeoutError(f"waited {timeout} s for {what}")
        time.sleep(0.05)
    return value


@functools.cache
def _is_installed(editor):
    if sys.platform != "linux" or not all(map(shutil.which, PROGRAMS[editor] + DESKTOP_PROGRAMS)):
        return False
    return editor != "gimp" or b"version 3." in subprocess.check_output(["gimp-console", "--version"])


@functools.cache
def _root_works():
    if not (ROOT / "packages").exists():
        return False
    return subprocess.run(["unshare", "--mount", "--ipc", "true"], capture_output=True).returncode == 0


class Home:
    """An empty home folder, and the commands that run in it. Closing it ends them all and removes it."""

    def __init__(self, editor, *, hide_numpy=False):
        self.in_root = not _is_installed(editor)
        if self.in_root and not _root_works():
            missing(f"{'GIMP 3' if editor == 'gimp' else 'Krita'} (run tests/prepare-editors)")
        self.hide_numpy = hide_numpy
        self._scratch = Path(tempfile.mkdtemp(prefix="decolor-"))  # short: editors put sockets in it
        self._started = []
        self.path = self._scratch / "Zoë home"
        self.tmp = self._scratch / "tmp"
        self.krita_resources = self.path / ".local/share/krita"
        for folder in (self.path, self.tmp, self._scratch / "run"):
            folder.mkdir(mode=0o700)
        version = "import sys; print(*sys.version_info[:2], sep='.', end='')"
        self.python_version = self.run(["python3", "-c", version], hide_numpy=False, check=True).stdout
        site = self._scratch / f"no-numpy/lib/python{self.python_version}/site-packages"
        site.mkdir(parents=True)
        (site / "usercustomize.py").write_text(HIDE_NUMPY)

    def __enter__(self):
        return self

    def __exit__(self, *error):
        self.close()

    @property
    def gimp_plugins(self):
        return max(self.path.glob(".config/GIMP/3.*/plug-ins"))

    def install(self, *arguments, check=True, **variables):
        """Run install.py with the editors' Python. Its pip reads wheels that this machine's pip fetched."""
        pip = offline_pip(wheelhouse(self.python_version))
        command = ["python3", CHECKOUT / "install.py", *arguments]
        return self.run(command, env=pip | variables, hide_numpy=False, check=check, timeout=900)

    def start(self, command, *, env=None, cwd=None, hide_numpy=None, offline=False, **streams):
        """A Popen of the command itself. Unless redirected, its output is in the file `process.log`."""
        variables = {
            "HOME": self.path,
            "TMPDIR": self.tmp,
            "XDG_RUNTIME_DIR": self._scratch / "run",
            "PATH": "/usr/bin:/bin" if self.in_root else "/usr/bin:/bin:" + os.environ["PATH"],
            "LC_ALL": "C.UTF-8",
            "QT_QPA_PLATFORM": "offscreen",
            "NO_AT_BRIDGE": "1",
            "GIO_USE_VFS": "local",
        }
        if self.hide_numpy if hide_numpy is None else hide_numpy:
            variables["PYTHONUSERBASE"] = self._scratch / "no-numpy"
        variables = {name: str(value) for name, value in (variables | (env or {})).items()}
        cwd = cwd or self.path
        if self.in_root:
            folders = [Path("/dev"), Path("/proc"), Path("/sys"), Path("/tmp"), Path(tempfile.gettempdir())]
            folders += [CHECKOUT, SHARED, CACHE / "wheels", CACHE / "homes"]
            visible = [folder for folder in dict.fromkeys(folders) if folder.exists()]
            enter = ["unshare", "--mount", "--ipc", "sh", "-ec", ENTER_ROOT, "sh", ROOT, cwd, *visible, "--"]
            command = [*enter, *command]
        if offline:
            command = ["unshare", "--net", *([] if os.geteuid() == 0 else ["--map-current-user"]), *command]
        log = self._scratch / f"{len(self._started)}.log"
        with log.open("wb") as output:
            streams = {"stdin": subprocess.DEVNULL, "stdout": output, "stderr": output} | streams
            process = subprocess.Popen(
                ["setpriv", "--pdeathsig", "KILL", *map(str, command)], env=variables, cwd=cwd, **streams
            )
        process.log = log
        self._started.append(process)
        return process

    def run(self, command, *, timeout=300, check=False, **options):
        """A CompletedProcess with text. `options` are those of `start`."""
        # Files, not pipes: a child that outlives the command must not hang the test.
        with tempfile.TemporaryFile() as stdout, tempfile.TemporaryFile() as stderr:
            process = self.start(command, stdout=stdout, stderr=stderr, **options)
            try:
                process.wait(timeout)
                timed_out = False
            except subprocess.TimeoutExpired:
                process.kill()
                process.wait()
                timed_out = True
            texts = []
            for stream in (stdout, stderr):
                stream.seek(0)
                texts.append(stream.read().decode(errors="replace"))
        if timed_out:
            raise TimeoutError(f"{command} ran for over {timeout} s:\n{''.join(texts)}")
        if check and process.returncode:
            raise RuntimeError(f"{command} ended with status {process.returncode}:\n{''.join(texts)}")
        return subprocess.CompletedProcess(command, process.returncode, *texts)

    def processes(self):
        """{process id: command line} of all that still runs in this home, children and orphans too."""
        mark, found = b"HOME=" + bytes(self.path), {}
        for folder in Path("/proc").glob("[0-9]*"):
            with contextlib.suppress(OSError):
                if mark in (folder / "environ").read_bytes().split(b"\0"):
                    words = (folder / "cmdline").read_bytes().replace(b"\0", b" ")
                    found[int(folder.name)] = words.decode(errors="replace").strip()
        return found

    def stop(self):
        """End every process of this home."""

        def all_ended():
            running = self.processes()
            for identifier in running:
                with contextlib.suppress(ProcessLookupError):
                    os.kill(identifier, signal.SIGKILL)
            return not running

        for process in self._started:
            process.kill()
            with process:  # closes its pipes and waits
                pass
        wait_for(all_ended, "the home's processes to end")

    def close(self):
        self.stop()
        shutil.rmtree(self._scratch, ignore_errors=True)

    @contextlib.contextmanager
    def desktop(self, size=(1600, 1000)):
        """A virtual screen with a window manager. Leaving it ends every process of this home."""
        try:
            yield Desktop(self, size)
        finally:
            self.stop()


class Desktop:
    def __init__(self, home, size):
        self.home = home
        options = "-displayfd 1 -nolisten tcp -nolisten unix -noreset -extension MIT-SHM -dpi 96 -screen 0"
        server = home.start(["Xvfb", *options.split(), "{}x{}x24".format(*size)], stdout=subprocess.PIPE)
        number = server.stdout.readline().decode().strip()
        if not number:
            raise RuntimeError(f"Xvfb did not start:\n{server.log.read_text()}")
        self.env = {"DISPLAY": f":{number}", "QT_QPA_PLATFORM": "xcb"}
        home.start(["openbox"], env=self.env)
        wait_for(lambda: self.xdotool("get_desktop", check=False), "the window manager")

    def start(self, command, *, env=None, **options):
        """Like Home.start, on this screen and with a session bus."""
        return self.home.start(["dbus-run-session", "--", *command], env=self.env | (env or {}), **options)

    def xdotool(self, *arguments, check=True):
        return self.home.run(["xdotool", *arguments], env=self.env, check=check, timeout=120).stdout.strip()

    def windows(self, title):
        """The visible windows whose title matches a regular expression, in either case."""
        return self.xdotool("search", "--onlyvisible", "--name", title, check=False).split()

    def window(self, title, timeout=180):
        """Wait for such a window, give it the focus and return it."""
        window = wait_for(lambda: self.windows(title), f"a window titled {title!r}", timeout)[-1]
        self.xdotool("windowactivate", "--sync", window)
        return window

    def _dump(self, *which):
        process = self.home.start(["xwd", "-silent", "-nobdrs", *which], env=self.env, stdout=subprocess.PIPE)
        dump = process.communicate(timeout=120)[0]
        if process.returncode:
            raise RuntimeError(f"xwd failed:\n{process.log.read_text()}")
        return struct.unpack(">25i", dump[:100]), dump

    def geometry(self, window):
        """(left, top, width, height) on the screen. xdotool's own answer counts the frame twice."""
        header, _ = self._dump("-id", window)
        width, height, left, top = header[20:24]
        return left, top, width, height

    def screenshot(self, path=None, window=None):
        """A Pillow image of the screen or of one window, also saved if there is a path."""
        header, dump = self._dump("-root")
        width, height, stride = header[4], header[5], header[12]
        layout = {24: "BGR", 32: "BGRX"}[header[11]]
        picture = Image.frombytes("RGB", (width, height), dump[-height * stride :], "raw", layout, stride)
        if window:
            left, top, width, height = self.geometry(window)
            picture = picture.crop((left, top, left + width, top + height))
        if path:
            picture.save(path)
        return picture


def _give_a_head_start(home):
    """Lend it a cached private environment and GIMP profile, so that install.py need not make them."""
    import fcntl

    wheels = wheelhouse(home.python_version)
    editors = Path(ROOT / "packages" if home.in_root else shutil.which("python3"))
    kept = CACHE / "homes" / f"{wheels.name}-{editors.stat().st_mtime:.0f}"
    kept.mkdir(parents=True, exist_ok=True)
    own = ".local/share/decolor"
    with (kept / "lock").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        if not (kept / own / "installed.json").exists():
            home.install(HOME=kept)
    record = json.loads((kept / own / "installed.json").read_bytes())
    record |= {"targets": [], "files": {}, "folders": [], "kritarcs": {}}
    write(home.path / own / "installed.json", json.dumps(record))
    (home.path / own / record["environment"]).symlink_to(kept / own / record["environment"])
    if (kept / ".config/GIMP").exists():
        shutil.copytree(
            kept / ".config/GIMP", home.path / ".config/GIMP", ignore=shutil.ignore_patterns("decolor")
        )


_originals = {}


def installed_home(editor, *, hide_numpy=False):
    """A new home as install.py leaves it, whose editors have never been started.

    install.py runs once in each test process. Every home is a copy of that one, and shares its private
    environment: to damage that, use `Home(editor)` and `install()`.
    """
    home = Home(editor, hide_numpy=hide_numpy)
    try:
        if home.in_root not in _originals:
            original = Home(editor)
            atexit.register(original.close)
            _give_a_head_start(original)
            original.install()
            _originals[home.in_root] = original.path
        source = _originals[home.in_root]
        shutil.copytree(
            source,
            home.path,
            ignore=lambda folder, _: ["decolor"] if Path(folder) == source / ".local/share" else [],
            dirs_exist_ok=True,
        )
    except BaseException:
        home.close()
        raise
    return home
