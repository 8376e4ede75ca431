"""From any container to an array that holds each value unchanged.

NumPy alone would round a mix of types to floats, and drop a mask.
"""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from upmatch.model.errors import InputError
from upmatch.model.integers import narrowest

# These can be iterated, but not by rows in the caller's order.
NOT_ROWS = (str, bytes, bytearray, Mapping, set, frozenset)


def to_array(values: Any, name: str) -> NDArray[Any]:
    if isinstance(values, NOT_ROWS) or not (isinstance(values, Iterable) or hasattr(values, "__array__")):
        raise InputError(f"{name} must be a list or an array of numbers, not {type(values).__name__}")
    check_unmasked(values, name)
    if columns := _frame_columns(values):
        return _stacked(columns, name).T
    if hasattr(values, "to_list") and str(getattr(values, "dtype", "")).startswith(
        ("Decimal", "Int128", "UInt128")
    ):
        values = values.to_list()
    if hasattr(values, "__array__"):
        return np.asarray(values)
    listed = list(values)
    kinds = set(map(type, listed))
    if any(hasattr(kind, "__array__") for kind in kinds) and all(issubclass(k, Iterable) for k in kinds):
        return _stacked(listed, name)
    try:
        array = np.array(listed, dtype=object)
    except ValueError:
        raise InputError(f"{name} has rows of different lengths") from None
    if array.ndim > 1:
        kinds = set(map(type, array.flat))
    if kinds <= {int}:
        return narrowest(array)
    return array.astype(np.float64) if kinds == {float} else array


def check_unmasked(values: object, name: str) -> None:
    if isinstance(values, np.ndarray) and hasattr(values, "mask") and np.any(values.mask):
        raise InputError(f"{place(name, values.shape, int(np.argmax(values.mask)))} is masked")


def place(name: str, shape: tuple[int, ...], flat_index: int) -> str:
    return f"{name}[{', '.join(str(i) for i in np.unravel_index(flat_index, shape))}]"


def _frame_columns(values: Any) -> list[Any]:
    """The columns of a pandas, Polars or Arrow table."""
    kind = type(values)
    if hasattr(kind, "itertuples"):
        return [column for _, column in values.items()]
    if hasattr(kind, "iter_columns"):
        return list(values.iter_columns())
    return list(values.columns) if hasattr(kind, "column_names") else []


def _stacked(rows: list[Any], name: str) -> NDArray[Any]:
    arrays = [to_array(row, f"{name}[{index}]") for index, row in enumerate(rows)]
    if len({array.shape for array in arrays}) > 1:
        raise InputError(f"{name} has rows of different lengths")
    if len({array.dtype for array in arrays}) > 1:
        arrays = [np.fromiter(array.flat, dtype=object).reshape(array.shape) for array in arrays]
    return np.stack(arrays)
