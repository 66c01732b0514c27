#!/usr/bin/env python3
"""Installs Decolor for this user: the command, and the GIMP and Krita plug-ins. Try --help."""

# Python 2 must be able to read this file, to reach the message below.
import os
import sys

if __name__ == "__main__":
    if tuple(sys.version_info) < (3, 10):
        sys.exit(
            "Decolor needs Python 3.10 or newer, and this is " + sys.version.split()[0] + ".\n"
            "Get one from https://www.python.org/downloads/ and run install.py with it."
        )
    plugins = os.path.join(os.path.dirname(os.path.realpath(__file__)), "plugins")  # noqa: PTH118, PTH120
    if not os.path.isdir(os.path.join(plugins, "decolor_install")):  # noqa: PTH112, PTH118
        sys.exit("install.py needs the rest of Decolor beside it. Run it in a whole copy of Decolor.")
    sys.dont_write_bytecode = True
    sys.path.insert(0, plugins)
    try:
        from decolor_install.main import main
    except (ImportError, SyntaxError, ValueError) as error:
        sys.exit("This copy of Decolor is damaged (" + str(error) + "). Get a fresh copy of Decolor.")

    sys.exit(main())
