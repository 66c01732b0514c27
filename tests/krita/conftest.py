import re

import pytest

from support.editors import installed_home

from . import remote
from .documents import Studio
from .window import Window

collect_ignore = ["inside"]


@pytest.fixture(scope="package")
def runner_home():
    with installed_home("krita") as home:
        yield home


@pytest.fixture(scope="package", params=["own numpy", "numpy hidden"])
def runner(request, runner_home):
    runner_home.hide_numpy = request.param == "numpy hidden"
    with remote.kritarunner(runner_home) as runner:
        yield runner


@pytest.fixture
def studio(runner):
    """kritarunner, once with the core in its own process and once with the core in the worker."""
    studio = Studio(runner)
    studio.krita.setBatchmode(True)
    yield studio
    studio.tidy()


@pytest.fixture(scope="package", params=["own numpy", "numpy hidden"])
def running(request):
    hidden = request.param == "numpy hidden"
    with installed_home("krita", hide_numpy=hidden) as home, Window.start(home) as window:
        yield window


@pytest.fixture
def window(running):
    """The whole of Krita on a virtual screen, with and without numpy."""
    start = len(running.remote.log)
    running.krita.writeSetting("decolor", "settings", "")
    yield running
    running.close_dialogs()
    running.tidy()
    assert re.findall(r".*(?:Traceback|ASSERT).*", running.remote.log[start:]) == []
