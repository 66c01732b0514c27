"""The program that `decolor install-plugins` runs, as `python -I __main__.py`."""

import sys
from pathlib import Path

if __name__ == "__main__":
    sys.path.insert(0, str(Path(__file__).absolute().parent.parent))

    from decolor_install.main import main

    sys.exit(main(plugins_only=True))
