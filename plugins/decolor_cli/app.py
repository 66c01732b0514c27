"""The `decolor` group, which holds the subcommands."""

import click

from decolor_core import __version__

from .commands import compare, convert, fit, install_plugins, methods, score
from .options import debug_option


@click.group(context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110})
@click.version_option(__version__, message="decolor %(version)s")
@debug_option
def decolor() -> None:
    """Convert colour to gray, and keep the differences that desaturation erases.

    \b
      decolor convert photo.jpg              writes photo-gray.jpg
      decolor convert figures -o print       converts a folder
      decolor convert paper.pdf              writes paper-gray.pdf, for print
      decolor compare photo.jpg              shows every method on one sheet
    """


for _command in (convert.convert, compare.compare, score.score, fit.fit, methods.methods):
    decolor.add_command(debug_option(_command))  # so that --debug may also follow the subcommand
decolor.add_command(install_plugins.install_plugins)
