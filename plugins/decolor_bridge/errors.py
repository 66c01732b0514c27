"""The bridge's exceptions."""


class BridgeError(Exception):
    """A failure whose text is ready to be shown to the user."""


class Cancelled(Exception):
    """Raised from a progress callback to abandon the work."""


def explain(error: BaseException) -> str:
    """A sentence for the user about any exception."""
    if isinstance(error, MemoryError):
        return "There is not enough memory to convert this layer."
    if isinstance(error, BridgeError | ValueError | TypeError):
        return str(error)
    return f"Decolor failed unexpectedly: {type(error).__name__}: {error}"
