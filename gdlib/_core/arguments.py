"""The library's edge: turn what people pass into clean numbers, or say what is wrong."""

import math
import numbers
from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
Map = Callable[[Array], Array]
Seed: TypeAlias = "int | np.random.Generator | None"  # quoted: numpy.random is slow to import

EPS = float(np.finfo(float).eps)


def number(name: str, value: Any) -> float:
    """Return `value` as a finite float."""
    if hasattr(value, "item") and math.prod(getattr(value, "shape", ())) == 1:
        value = value.item()  # from NumPy, PyTorch or JAX
    if hasattr(value, "is_real") and value.is_real and value.is_number:
        value = float(value)  # from SymPy
    if isinstance(value, bool) or not isinstance(value, numbers.Real):
        raise TypeError(f"{name} must be a number, not {value!r}.")
    if not math.isfinite(value):
        raise ValueError(f"{name} must be a finite number, not {value}.")
    return float(value)


def positive(name: str, value: Any) -> float:
    if (checked := number(name, value)) <= 0:
        raise ValueError(f"{name} must be greater than 0, not {value}.")
    return checked


def nonnegative(name: str, value: Any) -> float:
    if (checked := number(name, value)) < 0:
        raise ValueError(f"{name} must be 0 or greater, not {value}.")
    return checked


def fraction(name: str, value: Any) -> float:
    if not 0 < (checked := number(name, value)) < 1:
        raise ValueError(f"{name} must lie strictly between 0 and 1, not {value}.")
    return checked


def weight(name: str, value: Any) -> float:
    """The share of the past that is carried on."""
    if (checked := nonnegative(name, value)) >= 1:
        raise ValueError(f"{name} must be less than 1, not {value}: the past would never fade.")
    return checked


def whole(name: str, value: Any, least: int) -> int:
    """Return `value` as an int; 1e4 is as good as 10000."""
    if (checked := number(name, value)) != int(checked) or checked < least:
        raise ValueError(f"{name} must be a whole number, {least} or more, not {value}.")
    return int(checked)


def function(name: str, value: Any, example: str) -> Any:
    if not callable(value):
        raise TypeError(f"{name} must be a function, such as {example}, not {value!r}.")
    return value


def called(name: str, value: Any, what: str, makers: tuple[Any, ...]) -> None:
    """Refuse the function that makes a set, a penalty or a rule, in place of what it makes."""
    if any(value is maker for maker in makers):
        maker = f"{value.__module__.replace('gdlib', 'gd')}.{value.__name__}"
        raise TypeError(f"{name} needs the {what} to be called: {maker}(...).")


def random_generator(seed: Any) -> "np.random.Generator":
    try:
        return np.random.default_rng(seed)
    except (TypeError, ValueError):
        raise ValueError(
            f"seed must be a whole number, 0 or more, or a numpy Generator, not {seed!r}."
        ) from None


def vector(name: str, data: Any) -> Array:
    """Return a fresh 1-D float array. A number or a single column is read as a vector."""
    return one_dimensional(name, floats(name, data))


def one_dimensional(name: str, array: NDArray[Any]) -> NDArray[Any]:
    if array.ndim > 2 or (array.ndim == 2 and array.shape[1] != 1):
        raise ValueError(
            f"{name} must be a vector or a single column, but has shape {array.shape}. "
            "Pick one column, or flatten it with np.ravel."
        )
    return array.reshape(-1)


def matrix(name: str, data: Any) -> Array:
    """Return a fresh 2-D float array. A vector is read as a single column."""
    array = floats(name, data)
    if array.ndim > 2:
        raise ValueError(
            f"{name} must be a table of rows and columns, not shape {array.shape}."
        )
    return array if array.ndim == 2 else array.reshape(-1, 1)


def same_rows(A: Any, name: str, column: Any) -> None:
    """Insist that `column` has one entry for each row of A, in the same order."""
    rows, entries = (len(np.atleast_1d(cells(*pair))) for pair in (("A", A), (name, column)))
    if rows != entries:
        raise ValueError(
            f"A has {rows} rows but {name} has {entries} entries. Give one entry for each row."
        )
    if hasattr(A, "iloc") and hasattr(column, "iloc") and not A.index.equals(column.index):
        raise ValueError(
            f"A and {name} have different pandas indexes, so their rows may not match. Pass "
            f"{name}.loc[A.index] to match by label, or {name}.to_numpy() to match by position."
        )


def detached(data: Any) -> Any:
    """`data` with any PyTorch tensor in it cut loose from its graph, so that NumPy reads it."""
    if isinstance(data, list | tuple) and any(hasattr(item, "detach") for item in data):
        return [detached(item) for item in data]
    return data.detach().cpu() if hasattr(type(data), "detach") else data


def cells(name: str, data: Any) -> NDArray[Any]:
    """Return `data` as a dense array of any type, with a masked entry as None."""
    if hasattr(type(data), "toarray"):
        raise TypeError(f"{name} is sparse, and gdlib needs it dense. Pass {name}.toarray().")
    if hasattr(type(data), "filled"):
        data = data.tolist()
    # Polars would turn a date that stands beside numbers into a count of days.
    for column, kind in data.schema.items() if hasattr(data, "get_columns") else ():
        if kind.is_temporal():
            raise ValueError(
                f"{name} holds dates or times in column {column!r}, which are not real "
                "numbers. Convert it or drop it."
            )
    try:
        array = np.asarray(data := detached(data))
    except ValueError:
        raise ValueError(f"{name} has rows of different lengths. Make them equal.") from None
    if array.size == 0:
        raise ValueError(f"{name} is empty. Give it at least one entry.")
    # One string in a list makes NumPy turn the numbers beside it into strings too.
    return np.asarray(data, dtype=object) if array.dtype.kind in "US" else array


def is_missing(cell: Any) -> bool:
    if isinstance(cell, float | np.floating):
        return math.isnan(cell)
    return cell is None or type(cell).__name__ in ("NAType", "NaTType")


def place(data: Any, index: tuple[int, ...]) -> str:
    """Name a position the way its owner would look it up."""
    if not index:
        return ""
    row = f" at row {index[0]}"
    if hasattr(data, "iloc") and (label := data.index[index[0]]) != index[0]:
        row += f" (index {label})"
    if len(index) == 1:
        return row
    column = repr(data.columns[index[1]]) if hasattr(data, "columns") else index[1]
    return f"{row}, column {column}"


def floats(name: str, data: Any, finite: bool = True) -> Array:
    """Return a fresh float array of the same shape."""
    array = cells(name, data)
    if array.dtype.kind not in "biuf":
        if strays := [pair for pair in np.ndenumerate(array) if not _is_real(pair[1], array)]:
            # One "?" makes text of a whole column of a CSV file. Blame it, not its neighbours.
            index, cell = min(strays, key=lambda pair: _spells_a_number(pair[1]))
            raise ValueError(
                f"{name} holds {'the text ' * isinstance(cell, str)}{cell!r}"
                f"{place(data, index)}, which is not a real number. Convert it or drop it."
            )
        array = np.reshape(
            [math.nan if is_missing(c) else float(c) for c in array.flat], array.shape
        )
    fresh = np.array(array, dtype=float, order="C")
    if finite and not np.isfinite(fresh).all():
        index = tuple(int(i) for i in np.argwhere(~np.isfinite(fresh))[0])
        what = "a missing value (NaN)" if math.isnan(fresh[index]) else "an infinite value"
        raise ValueError(f"{name} has {what}{place(data, index)}. Fill it in or drop it.")
    return fresh


def _is_real(cell: Any, array: NDArray[Any]) -> bool:
    if array.dtype.kind != "O" or isinstance(cell, str | np.datetime64 | np.timedelta64):
        return False
    return is_missing(cell) or (hasattr(cell, "__float__") and np.isrealobj(cell))


def _spells_a_number(cell: Any) -> bool:
    try:
        return isinstance(cell, str) and float(cell) is not None
    except ValueError:
        return False
