"""A made-up user of install.py, with a home folder and a download of the project."""

import os
import shutil
import subprocess
import sys

from support.needs import CHECKOUT, missing
from support.wheels import offline_pip, wheelhouse

PROJECT = ("install.py", "pyproject.toml", "README.md", "LICENSE", "decolor_core", "plugins")
KRITARC = b"\xc3\xa9=1\r\n\r\n[python]\r\nenable_other=true\r\n\r\n[zoo]\r\nlatin=\xe9 \r\nlast=no line end"


def copy_project(folder):
    folder.mkdir(parents=True)
    for name in PROJECT:
        if (CHECKOUT / name).is_dir():
            shutil.copytree(CHECKOUT / name, folder / name, ignore=shutil.ignore_patterns("__pycache__"))
        else:
            shutil.copy(CHECKOUT / name, folder)
    return folder


def write(path, content="", executable=False):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    if executable:
        path.chmod(0o755)
    return path


def unzip(archive, folder):
    """With the system's program, which keeps modes."""
    if not shutil.which("unzip"):
        missing("unzip")
    folder.mkdir(parents=True, exist_ok=True)
    subprocess.run(["unzip", "-qo", archive, "-d", folder], check=True)
    return folder


def add_flatpak(installation, name, python, program, permissions=""):
    app = installation / "app" / name / "current/active"
    write(app / "metadata", f"[Application]\nruntime=org.some.Platform/x86_64/48\n[Context]\n{permissions}\n")
    write(app / "files/bin" / program)
    write(installation / f"runtime/org.some.Platform/x86_64/48/active/files/lib/python{python}/os.py")


def contents(folder):
    """Every folder and file below, but for bytecode and the inside of environments."""
    found = {}
    for parent, folders, files in os.walk(folder):
        folders[:] = [name for name in folders if name != "__pycache__"]
        found |= {os.path.relpath(f"{parent}/{name}", folder): None for name in folders}
        folders[:] = [name for name in folders if not name.startswith("environment-")]
        for path in (folder / parent / name for name in files):
            found[str(path.relative_to(folder))] = path.read_bytes(), os.access(path, os.X_OK)
    return found


class User:
    def __init__(self, folder):
        self.folder = folder
        self.home = folder / "Zoë O'Neil 画"
        self.home.mkdir()
        self.project = copy_project(folder / "down loads é")
        self.own = self.home / ".local/share/decolor"
        self.command = self.home / ".local/bin/decolor"
        self.gimp = self.home / ".config/GIMP/3.0/plug-ins"
        self.krita = self.home / ".local/share/krita"
        self.kritarc = self.home / ".config/kritarc"

    @property
    def environment(self):
        [folder] = self.own.glob("environment-*")
        return folder

    def variables(self, online=False, **more):
        """No editor of this machine is on the PATH. Offline, pip finds no package at all."""
        pip = offline_pip(wheelhouse()) if online else offline_pip()
        basics = {"HOME": str(self.home), "PATH": str(self.command.parent), "LC_ALL": "C.UTF-8"}
        return basics | pip | more

    def run(self, *command, status=0, **variables):
        process = subprocess.run(
            command,
            env=self.variables(**variables),
            cwd=self.home,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            encoding="utf-8",
            timeout=900,
        )
        assert process.returncode == status, process.stdout
        assert "Traceback" not in process.stdout, process.stdout
        return process.stdout

    def install(self, *arguments, **options):
        return self.run(sys.executable, self.project / "install.py", *arguments, **options)

    def edit(self, relative, old, new):
        """Change the download, as a later release would."""
        text = (self.project / relative).read_text(encoding="utf-8")
        assert old in text
        write(self.project / relative, text.replace(old, new, 1))

    def restore(self, saved):
        now = contents(self.folder)
        for name in now.keys() - saved.keys():
            if now[name]:
                (self.folder / name).unlink(missing_ok=True)
            else:
                shutil.rmtree(self.folder / name, ignore_errors=True)
        for name, file in saved.items():
            if file is None:
                (self.folder / name).mkdir(parents=True, exist_ok=True)
            elif now.get(name) != file:
                (self.folder / name).unlink(missing_ok=True)
                write(self.folder / name, *file)
