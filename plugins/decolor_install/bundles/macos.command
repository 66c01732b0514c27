#!/bin/sh
# Finder runs this in a Terminal window. It finds a Python and runs install.py, which is beside it.
cd "$(dirname "$0")" || exit 1

for python in "$(command -v python3)" /Library/Frameworks/Python.framework/Versions/Current/bin/python3 \
    /opt/homebrew/bin/python3 /usr/local/bin/python3 /opt/local/bin/python3; do
    # Apple's is too old, and starting it may only offer to install the developer tools.
    [ "$python" != /usr/bin/python3 ] && [ -x "$python" ] || continue
    if "$python" -c 'import sys; sys.exit(sys.version_info < (3, 10))' 2>/dev/null; then
        exec "$python" install.py "$@"
    fi
done

echo "Decolor needs Python 3.10 or newer, and this Mac has none."
echo "Install it from https://www.python.org/downloads/macos/ and double-click this file again."
exit 1
