"""The `decolor` command. Its flags are the public interface; the modules here are not."""

__all__ = ["main"]


def main() -> None:
    """Run the command, and end the process."""
    import gc

    # Imports make many objects and no garbage. Collecting among them took a tenth of the start-up.
    gc.set_threshold(50_000)
    from .app import decolor
    from .process import run

    run(decolor)
