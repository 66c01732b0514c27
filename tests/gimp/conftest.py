import pytest

from gimp.remote import Gimp
from gimp.user import at_the_screen
from support.editors import installed_home

collect_ignore = ["inside.py"]


@pytest.fixture(scope="session", params=["own numpy", "numpy hidden"])
def gimp(request):
    """One batch GIMP for all the tests, for each way of reaching the core."""
    with installed_home("gimp", hide_numpy=request.param == "numpy hidden") as home, Gimp(home) as remote:
        assert remote.has_numpy() == (request.param == "own numpy")
        yield remote


@pytest.fixture(scope="session", params=["own numpy", "numpy hidden"])
def screen(request):
    with at_the_screen(hide_numpy=request.param == "numpy hidden") as user:
        yield user


@pytest.fixture
def user(screen):
    """Someone at GIMP's window, who has not used Decolor before."""
    for remembered in screen.gimp.home.gimp_plugins.parent.glob("plug-in-settings/*decolor*"):
        remembered.unlink()
    (screen.gimp.home.gimp_plugins.parent / "decolor-presets.json").unlink(missing_ok=True)
    yield screen
    if screen.gimp.plug_in_processes():  # a failed test must not spoil the next
        screen.press("Escape", "Escape")
        screen.close_dialog("Escape")
