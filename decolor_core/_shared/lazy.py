"""numpy, imported at first use: editors and `--help` read the method declarations without it."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, Any, TypeAlias

__all__ = ["Array", "Progress", "Triple", "np"]

Triple: TypeAlias = tuple[float, float, float]
Progress: TypeAlias = Callable[[float], object]

if TYPE_CHECKING:
    import numpy as np

    Array: TypeAlias = np.ndarray[Any, Any]
else:

    class _Numpy:
        def __getattr__(self, name: str) -> Any:
            if name.startswith("__"):  # introspection must not trigger the import
                raise AttributeError(name)
            import numpy

            value = getattr(numpy, name)
            setattr(self, name, value)
            return value

    np = _Numpy()
    Array = Any
