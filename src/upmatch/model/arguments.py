"""Checks of the arguments that are not numbers: names, group labels, indices and pairs."""

import reprlib
from collections.abc import Hashable, Iterable, Set, Sized
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from upmatch.model.arrays import NOT_ROWS, check_unmasked
from upmatch.model.errors import InputError
from upmatch.model.integers import Indices

Names: TypeAlias = tuple[str, ...]
Rows: TypeAlias = Iterable[int] | ArrayLike
Pairs: TypeAlias = Iterable[tuple[int, int]] | ArrayLike


def check_length(values: Sized, name: str, count: int, rows: str) -> None:
    if len(values) != count:
        raise InputError(f"{name} has {len(values)} rows, but there are {count} {rows}")


def to_names(values: Iterable[object] | None, name: str, count: int, rows: str) -> Names | None:
    if values is None:
        return None
    names = tuple(_to_list(values, name))
    if set(map(type, names)) != {str}:  # Looking takes a third of the time of converting.
        names = tuple(map(str, names))
    check_length(names, name, count, rows)
    return names


def is_missing(value: object) -> bool:
    """Whether this is `None`, or what NumPy or pandas put in its place."""
    return (
        value is None
        or type(value).__name__ == "NAType"
        or (isinstance(value, float | np.floating) and value != value)
    )


def to_labels(values: Iterable[Hashable], name: str, *, may_lack: bool = False) -> tuple[Hashable, ...]:
    labels = tuple(_to_list(values, name))
    if may_lack:
        labels = tuple(
            None if is_missing(one) or (isinstance(one, str) and not one) else one for one in labels
        )
    for row, label in enumerate(labels):
        try:
            hash(label)
            usable = bool(label == label)
        except TypeError:
            usable = False
        if not usable:
            raise InputError(f"{name}[{row}] must be a label such as a string, not {reprlib.repr(label)}")
    return labels


def to_indices(values: Iterable[int] | ArrayLike, name: str, count: int, rows: str) -> Indices:
    """Distinct indices, ascending."""
    indices = _to_index_array(values, name)
    if indices.ndim != 1:
        raise InputError(f"{name} must be a list of indices")
    _check_range(indices, name, count, rows)
    return np.flatnonzero(np.bincount(indices, minlength=count))


def to_pairs(values: Pairs | None, name: str, suppliers: int, customers: int) -> Indices | None:
    """Distinct (supplier, customer) rows, sorted."""
    if values is None:
        return None
    pairs = _to_index_array(values, name)
    if pairs.size == 0:
        return pairs.reshape(0, 2)
    if pairs.ndim != 2 or pairs.shape[1] != 2:
        raise InputError(f"{name} must be a list of (supplier, customer) pairs")
    _check_range(pairs[:, 0], name, suppliers, "suppliers")
    _check_range(pairs[:, 1], name, customers, "customers")
    return np.column_stack(np.divmod(np.unique(pairs[:, 0] * customers + pairs[:, 1]), customers))


def _to_list(values: Any, name: str) -> list[Any]:
    if isinstance(values, NOT_ROWS) or not isinstance(values, Iterable):
        raise InputError(f"{name} must be a list, not {type(values).__name__}")
    if len(shape := getattr(values, "shape", (0,))) != 1:
        raise InputError(f"{name} must be one column, but has shape {shape}")
    for method in ("to_pylist", "tolist"):
        if hasattr(values, method):
            return list(getattr(values, method)())
    return values if type(values) is list else list(values)


def _to_index_array(values: Any, name: str) -> Indices:
    check_unmasked(values, name)
    if not hasattr(values, "__array__"):
        values = list(values) if isinstance(values, Set) else _to_list(values, name)
    try:
        array = np.asarray(values)
    except ValueError:
        raise InputError(f"{name} has rows of different lengths") from None
    if array.size and array.dtype.kind not in "iu":
        raise InputError(f"{name} must hold indices, which are whole numbers from 0: {reprlib.repr(values)}")
    return array.astype(np.int64)


def _check_range(indices: Indices, name: str, count: int, rows: str) -> None:
    outside = (indices < 0) | (indices >= count)
    if outside.any():
        row = int(np.argmax(outside))
        raise InputError(
            f"{name}[{row}] names index {indices[row]}, but there are {count} {rows}, counted from 0"
        )
