"""`decolor install-plugins`."""

from pathlib import Path

import click


@click.command("install-plugins", add_help_option=False, context_settings={"ignore_unknown_options": True})
@click.argument("arguments", nargs=-1, type=click.UNPROCESSED)
def install_plugins(arguments: tuple[str, ...]) -> int:
    """Install, check or remove the GIMP and Krita plug-ins."""
    from ..process import hand_over

    return hand_over(Path(__file__).parents[2] / "decolor_install" / "__main__.py", arguments)
