import sys

import pytest

from decolor_install.bundles import kinds
from decolor_install.bundles.build import WITH_PACKED_NUMPY
from support.installer import KRITARC, User, contents, write
from support.wheels import offline_pip, wheelhouse
from support.wine import embeddable_python


def linux_user(folder):
    if sys.platform != "linux":
        pytest.skip("NOT RUN: these tests know Linux's folders only")
    return User(folder)


@pytest.fixture
def newcomer(tmp_path):
    """Someone with an empty home folder."""
    return linux_user(tmp_path)


@pytest.fixture(scope="session")
def first_install(tmp_path_factory):
    user = linux_user(tmp_path_factory.mktemp("installed"))
    user.gimp.mkdir(parents=True)
    write(user.kritarc, KRITARC)
    user.first_output = user.install(online=True)
    return user, contents(user.folder)


@pytest.fixture
def user(first_install):
    """Someone with GIMP, Krita and Decolor. All but the private environment is put back after each test."""
    user, saved = first_install
    yield user
    user.restore(saved)


@pytest.fixture(scope="session")
def bundles(tmp_path_factory):
    """The folder that --bundles wrote."""
    builder = linux_user(tmp_path_factory.mktemp("builder"))
    assert kinds.GIMP_WINDOWS.numpy == kinds.KRITA["windows"].numpy, "they share a wheel here"
    wheels = [
        wheelhouse(python, [f"numpy=={bundle.numpy}"], bundle.tags(processor))
        for bundle in WITH_PACKED_NUMPY
        for processor in bundle.processors
        for python in (*bundle.pythons, *bundle.other_pythons)
    ]
    python = embeddable_python(builder.folder)
    builder.install("--bundles", "new földer", "--windows-python", python, **offline_pip(*wheels))
    assert [path.name for path in builder.home.iterdir()] == ["new földer"]
    return builder.home / "new földer"
