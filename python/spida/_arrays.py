"""Describes arrays, sparse matrices and operators to the library."""

import sys
from typing import Any

import numpy as np
from numpy.typing import NDArray

from spida._library import BY_COLUMNS, COMPLEX, MOST_AXES, OPERATOR, SPARSE, Array

_REAL, _COMPLEX = np.dtype(np.float64), np.dtype(np.complex128)
_LONGEST_SIDE = 2**31 - 1


def numbers(value: Any, name: str) -> NDArray[Any]:
    """Returns value as a float64 or complex128 array, which is value's own memory if that is one."""
    if type(value) is np.ndarray and value.dtype is _REAL:
        return value
    try:
        if isinstance(value, np.ma.MaskedArray):
            return np.where(np.ma.getmaskarray(value), np.nan, numbers(value.data, name))
        array = value.toarray() if is_sparse(value) else np.asarray(value)
        if array.dtype.kind == "O" and is_pandas(value):  # Nullable columns.
            array = value.to_numpy(dtype=_REAL, na_value=np.nan)
        if array.dtype.kind not in "biufcO":
            raise TypeError(f"its type is {array.dtype}")
        return array.astype(_COMPLEX if array.dtype.kind == "c" else _REAL, copy=False)
    except (TypeError, ValueError, OverflowError) as error:
        raise ValueError(f"{name} must be an array of numbers: {error}") from None


def is_sparse(value: Any) -> bool:
    return hasattr(type(value), "tocsr")


def is_pandas(value: Any) -> bool:
    pandas = sys.modules.get("pandas")
    return pandas is not None and isinstance(value, (pandas.DataFrame, pandas.Series))


def labels(value: Any, axis: int) -> Any:
    """Returns the index or the columns of a pandas object, or None."""
    return value.axes[axis] if type(value) is not np.ndarray and is_pandas(value) and axis < value.ndim else None


def labelled(array: NDArray[Any] | None, *axes: Any) -> Any:
    """Returns a Series or a DataFrame if the axes have labels, and else the array."""
    if array is None or any(axis is None for axis in axes):
        return array
    pandas = sys.modules["pandas"]
    return (pandas.Series if array.ndim == 1 else pandas.DataFrame)(array, *axes, copy=False)


class Inputs:
    """The arrays of one call. It keeps alive all that its descriptions point to."""

    def __init__(self, values: dict[str, Any]) -> None:
        self._held: list[NDArray[Any]] = []
        self.operators: dict[str, Operator] = {}
        described = [Array(*self._describe(name, value)) for name, value in values.items() if value is not None]
        self.described = (Array * len(described))(*described)

    def _describe(self, name: str, value: Any) -> tuple[Any, ...]:
        if type(value) is not np.ndarray:
            if is_sparse(value) and value.ndim == 2:
                return self._sparse(name, value)
            if hasattr(type(value), "matvec"):
                operator = self.operators[name] = Operator(name, value)
                return name.encode(), OPERATOR | COMPLEX * (operator.dtype == _COMPLEX), 2, operator.shape
        array = numbers(value, name)
        flags, layout = COMPLEX * (array.dtype.kind == "c"), array.flags
        if array.ndim > MOST_AXES:
            raise ValueError(f"{name} has {array.ndim} axes, and may have {MOST_AXES}")
        if layout.aligned and not layout.c_contiguous and layout.f_contiguous and array.ndim == 2:
            flags |= BY_COLUMNS
        elif not (layout.aligned and layout.c_contiguous):
            array = array.copy(order="C")
        return name.encode(), flags, array.ndim, array.shape, self._address(array)

    def _sparse(self, name: str, matrix: Any) -> tuple[Any, ...]:
        by_columns = matrix.format == "csc"
        if max(matrix.shape) > _LONGEST_SIDE:
            raise ValueError(f"{name} has the shape {matrix.shape}, and a side may be at most {_LONGEST_SIDE}")
        if not by_columns:
            matrix = matrix.tocsr()
        data, start, index = numbers(matrix.data, name), matrix.indptr, matrix.indices
        if len(start) != matrix.shape[by_columns] + 1 or not 0 <= start[-1] <= min(len(data), len(index)):
            raise ValueError(f"{name} is not a valid sparse matrix: its indptr does not match its entries")
        flags = SPARSE | BY_COLUMNS * by_columns | COMPLEX * (data.dtype.kind == "c")
        parts = np.ascontiguousarray(data), np.ascontiguousarray(start, np.int64), np.ascontiguousarray(index, np.int32)
        return name.encode(), flags, 2, matrix.shape, *map(self._address, parts)

    def _address(self, array: NDArray[Any]) -> int:
        self._held.append(array)
        return array.ctypes.data


class Operator:
    """A matrix that has shape, matvec and rmatvec, as SciPy's and PyLops's LinearOperator do."""

    def __init__(self, name: str, operator: Any) -> None:
        self.name, self._operator = name, operator
        self.shape = tuple(int(side) for side in operator.shape)
        self.dtype = _COMPLEX if np.dtype(getattr(operator, "dtype", None)).kind == "c" else _REAL
        if len(self.shape) != 2 or not hasattr(operator, "rmatvec"):
            raise ValueError(f"the operator {name} needs a shape of two sides, and an rmatvec for its adjoint")

    def argument(self, adjoint: bool) -> NDArray[Any]:
        return np.empty(self.shape[not adjoint], self.dtype)

    def product(self, x: NDArray[Any], adjoint: bool) -> NDArray[Any]:
        method = "rmatvec" if adjoint else "matvec"
        what, length = f"{self.name}.{method}(x)", self.shape[adjoint]
        product = numbers(getattr(self._operator, method)(x), what)
        if product.size != length:
            raise ValueError(f"{what} has {product.size} entries, and must have {length}")
        if product.dtype == _COMPLEX and self.dtype == _REAL:
            raise ValueError(f"{what} is complex, but the dtype of {self.name} is real")
        return np.ascontiguousarray(product, self.dtype)
