from collections import Counter

import pytest
from hypothesis import HealthCheck, settings

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=30,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")

SLOW_COST = 100  # a slow test takes about as long as this many quick ones


def worker_group(item):
    """Tests of one group run on one pytest-xdist worker, so that what they share is set up once."""
    folder = item.nodeid.removeprefix("tests/").partition("/")[0]
    if folder in ("gimp", "krita"):  # an editor is started once with its numpy, and once without
        return f"{folder}-worker" if "numpy hidden" in item.name else folder
    return folder if folder == "install" else item.nodeid.partition("::")[0]


@pytest.hookimpl(wrapper=True)
def pytest_collection_modifyitems(config, items):
    """Under pytest-xdist, group the tests. Long groups go first, so that the workers end together."""
    if not hasattr(config, "workerinput"):
        return (yield)
    groups = {item: worker_group(item) for item in items}
    for item, group in groups.items():
        item.add_marker(pytest.mark.xdist_group(group))
    result = yield
    cost = Counter()
    for item in items:
        slow = groups[item] == "install" or any(map(item.get_closest_marker, ("editor", "wine", "slow")))
        cost[groups[item]] += SLOW_COST if slow else 1
    items.sort(key=lambda item: (-cost[groups[item]], groups[item]))
    return result


def pytest_terminal_summary(terminalreporter):
    """One line for each reason to skip, so that a run without ../shared says what it left out."""
    skipped = terminalreporter.stats.get("skipped", [])
    reasons = Counter(report.longrepr[2].removeprefix("Skipped: ") for report in skipped)
    if reasons:
        terminalreporter.section("skipped")
    for reason, count in sorted(reasons.items()):
        terminalreporter.line(f"{count:5} {reason}")
