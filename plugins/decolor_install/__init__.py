"""What install.py and `decolor install-plugins` do. Standard library only, but for `demo.before_after`."""
