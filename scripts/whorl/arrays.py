"""NumPy arrays for the library's memory."""

import ctypes
import math
from typing import Any

import numpy as np
from numpy.typing import DTypeLike, NDArray

Array = NDArray[Any]
Shape = tuple[int, ...]


def view(address: int, shape: Shape, dtype: DTypeLike = float, owner: object = None) -> Array:
    """Shares the memory at `address`. Its `owner` lives as long as the array; without one, copy."""
    memory = (ctypes.c_char * (math.prod(shape) * np.dtype(dtype).itemsize)).from_address(address)
    memory.owner = owner  # type: ignore[attr-defined]
    return np.frombuffer(memoryview(memory), dtype).reshape(shape)
