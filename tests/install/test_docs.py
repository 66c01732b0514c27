import re
import shlex

from support.installer import write
from support.needs import CHECKOUT

INSTALL = (CHECKOUT / "docs/install.md").read_text(encoding="utf-8")
TROUBLESHOOTING = (CHECKOUT / "docs/troubleshooting.md").read_text(encoding="utf-8")


def test_the_examples_are_accepted_and_cover_every_option(user):
    """As dry runs: other tests run each option for real."""
    for name in ("photo.jpg", "FILE"):
        write(user.home / name)
    examples = set(re.findall(r"python3 install\.py([^`\n]*)", INSTALL + TROUBLESHOOTING))
    for example in examples:
        assert user.install(*shlex.split(example), "--dry-run")
    options = set(re.findall(r"--[a-z-]+", user.install("--help"))) - {"--help"}
    assert options == set(re.findall(r"--[a-z-]+", " ".join(examples)))


def test_the_quoted_messages_exist():
    files = [CHECKOUT / "install.py", *(CHECKOUT / "plugins").rglob("*.py")]
    source = "".join(path.read_text(encoding="utf-8") for path in files)
    quotes = re.findall(r'^\| "([^"]+)"', TROUBLESHOOTING, re.MULTILINE)
    assert quotes
    assert [quote for quote in quotes if quote not in source] == []
