"""The function to minimise, with its gradient and whatever is known about it."""

import copy
from collections.abc import Callable, Iterator
from functools import cached_property
from typing import Any, Self, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from gdlib._core import adapters
from gdlib._core import arguments as clean
from gdlib._core.arguments import Array
from gdlib._core.calling import Function, ask, at_example, swallowed
from gdlib._core.text import Report

__all__ = ["FiniteSum", "Objective"]

T = TypeVar("T")


class computed(cached_property[T]):
    """A constant worked out on first use, from the function as it was before any claim."""

    def __get__(self, f: Any, owner: Any = None) -> Any:
        if f is not None and f._unclaimed is not None:
            return getattr(f._unclaimed, str(self.attrname))
        return _read_only(super().__get__(f, owner))


class Objective(Report):
    """A function, its gradient, and the constants that you claim for it.

    The methods need only the first two. The theorems in `gdlib.rates` need the constants,
    and take them on trust. One that you leave out is None.

    Parameters
    ----------
    value, gradient
        Functions of a 1-D array x. At a kink, `gradient` returns any subgradient. Without
        `gradient`, central differences stand in for it. With ``gradient=True``, `value`
        returns the pair (value, gradient), as under SciPy's ``jac=True``.
    L
        The smoothness constant: the gradient is L-Lipschitz.
    mu
        The strong convexity constant. With ``convex=False`` it is read as `mu_pl`.
    mu_pl
        The Polyak-Łojasiewicz constant. It defaults to `mu`.
    G
        The Lipschitz constant of the function itself.
    convex
        Whether the function is convex. Giving `mu` implies that it is.
    f_star, x_star
        The least value and a minimiser. `f_star` defaults to the value at `x_star`.
    hessian
        A function of x that gives the matrix of second derivatives.
    args
        Further arguments for all of these functions, as in SciPy.
    vectorized
        True if both functions also accept a stack of points, of shape (m, d), which makes
        contour plots and ensembles much faster.
    name
        What to call the function in summaries.

    Examples
    --------
    >>> f = Objective(lambda x: x @ x, lambda x: 2 * x, L=2, mu=2, x_star=[0, 0])
    >>> f([3, 4]), f.gradient([3, 4]), f.f_star
    (25.0, array([6., 8.]), 0.0)
    """

    L: float | None = None
    mu: float | None = None
    G: float | None = None
    convex: bool | None = None
    x_star: Array | None = None
    dimension: int | None = None
    name = "f"
    #: Why there is no minimiser, when that is known.
    no_minimiser: str | None = None
    #: Whether the gradient comes from central differences.
    differenced = False
    #: The h of an objective f + h from `gdlib.composite`.
    penalty: Any = None
    _vectorized = True  # as the built-in problems are
    _unclaimed: "Objective | None" = None
    _given: tuple[Any, ...] = ()  # a user's value, gradient, Hessian and args, as they came
    _form: adapters.Form | None = None  # how they want a point, if not flat
    _untested: frozenset[str] = frozenset()  # a user's functions, until tried on a stack
    _block = 4096  # points evaluated at once, which keeps temporary arrays small
    _is_large = False  # so that its constants are not worked out just to be looked at

    def __init__(
        self,
        value: Function,
        gradient: Function | bool | None = None,
        L: float | None = None,
        mu: float | None = None,
        G: float | None = None,
        convex: bool | None = None,
        f_star: float | None = None,
        x_star: ArrayLike | None = None,
        *,
        mu_pl: float | None = None,
        hessian: Function | None = None,
        args: tuple[Any, ...] = (),
        vectorized: bool = False,
        name: str = "f",
    ) -> None:
        clean.function("value", value, "lambda x: x @ x")
        if not (gradient is None or isinstance(gradient, bool)):
            clean.function("gradient", gradient, "lambda x: 2 * x")
        if hessian is not None:
            clean.function("hessian", hessian, "lambda x: 2 * np.eye(len(x))")
        self._given = value, gradient, hessian, args if isinstance(args, tuple) else (args,)
        self._vectorized, self.name = vectorized, str(name)
        self._untested = frozenset({"_value", "_gradient"})
        self._connect(None)
        self._adopt(L=L, mu=mu, mu_pl=mu_pl, G=G, convex=convex, f_star=f_star, x_star=x_star)

    def __call__(self, x: ArrayLike) -> float:
        """Return the value at one point."""
        f, point = start(self, x, "x")
        return float(f._value(point))

    def gradient(self, x: ArrayLike) -> Array:
        """Return the gradient at one point."""
        f, point = start(self, x, "x")
        return (
            f._as_given(f._gradient(point))
            if f._form and np.ndim(x) > 1
            else f._gradient(point)
        )

    def hessian(self, x: ArrayLike) -> Array:
        """Return the matrix of second derivatives at one point."""
        f, point = start(self, x, "x")
        return f._hessian(point)

    def values(self, points: ArrayLike) -> Array:
        """Return the values at a stack of points, whose last axis holds the coordinates."""
        return self._over_stack(self._value, points)

    def gradients(self, points: ArrayLike) -> Array:
        """Return the gradients at a stack of points, in an array of the same shape."""
        return self._over_stack(self._gradient, points)

    def claim(self, **constants: Any) -> Self:
        """Return the same function with some constants replaced. None withdraws a claim.

        >>> Objective(lambda x: x @ x, lambda x: 2 * x).claim(L=2).L
        2.0
        """
        other = copy.copy(self)
        other._unclaimed = self._unclaimed or self
        if constants.get("x_star") is not None and "f_star" not in constants:
            f, x_star = start(self, constants["x_star"], "x_star")
            constants["f_star"] = f(x_star)
        if "mu" in constants:
            constants.setdefault("mu_pl", constants["mu"])
        elif constants.get("convex") is False:  # what was mu is now only a PL constant
            constants = {"mu": None, "mu_pl": self.mu_pl, **constants}
        for name in constants.keys() & _CONSTANTS.keys():
            setattr(other, name, None)
        other._adopt(**constants)
        return other

    @property
    def smooth(self) -> "Objective":
        """The function without its `penalty`."""
        return self

    @computed
    def f_star(self) -> float | None:
        """The infimum of the function."""
        return None if self.x_star is None else self(self.x_star)

    @computed
    def mu_pl(self) -> float | None:
        """The Polyak-Łojasiewicz constant."""
        return self.mu or None

    def _words(self) -> str:
        known = {name: self._at_a_glance(name) for name in ("L", "mu", "G", "f_star")}
        facts = [f"{name} = {value:.4g}" for name, value in known.items() if value is not None]
        facts += ["convex"] * bool(self._at_a_glance("convex"))
        facts += ["other constants are computed on first use"] * self._is_large
        return f"{self.name}: {', '.join(facts) or 'no constants known'}{self._remarks()}"

    def _remarks(self, subject: str = "It") -> str:
        """What every summary should say of this function, a line each."""
        why = self._at_a_glance("no_minimiser")
        lines = [f"{subject} has no minimiser, since {why}."] * bool(why)
        lines += ["The gradient comes from central differences."] * self.differenced
        return "".join(f"\n  {line}" for line in lines)

    def _at_a_glance(self, name: str) -> Any:
        """A constant, or None if working it out would keep the reader waiting."""
        waiting = isinstance(getattr(type(self), name), computed) and name not in self.__dict__
        if waiting and self._unclaimed:
            return self._unclaimed._at_a_glance(name)
        return None if waiting and self._is_large else getattr(self, name)

    # The built-in problems override these, which trust their argument.

    def _value(self, x: Array) -> Any:
        return ask("value", self._user_value, x, () if x.ndim == 1 else x.shape[:-1])

    def _gradient(self, x: Array) -> Array:
        return ask("gradient", self._user_gradient, x, x.shape)

    def _hessian(self, x: Array) -> Array:
        if not self._given or self._given[2] is None:
            raise ValueError(
                f"{self.name} has no Hessian. Give it one: gd.Objective(..., hessian=...)."
            )
        hessian = adapters.adapt(self._given[2], self._given[3], self._form)
        return ask("hessian", hessian, x, (len(x), len(x)))

    def _cheap_values(self, xs: Array) -> Array:
        """Numbers that are finite where f is, for a history that is too long to evaluate."""
        return self.values(xs)

    def _curvature(self, direction: Array) -> float | None:
        """The second derivative along `direction`, if it is the same at every point."""
        return None

    def _why_not_finite(self, x: Array) -> str:
        """Name the exception, if it was one that made NaN of a user's answer at x."""
        for what, function in self._functions() if self._given else ():
            if error := swallowed(function, x):
                return f" Your {what} function raised {type(error).__name__}: {error}."
        return ""

    def _functions(self) -> Iterator[tuple[str, Function]]:
        yield from (("value", self._user_value), ("gradient", self._user_gradient))

    def _connect(self, form: adapters.Form | None) -> None:
        """Make functions of a flat x from those that the user gave."""
        value, gradient, _, args = self._given
        value, self._form = adapters.adapt(value, args, form), form
        self.differenced = gradient is None or gradient is False
        if self.differenced:
            gradient = adapters.Differences(value)
        elif gradient is True:
            pair = adapters.Pair(value)
            value, gradient = pair.value, pair.gradient
        else:
            gradient = adapters.adapt(gradient, args, form)
        if form:
            gradient, self._vectorized = adapters.Flattened(gradient, form), False
        self._user_value, self._user_gradient = value, gradient

    def _in_form(self, form: adapters.Form) -> Self:
        other = copy.copy(self)
        other._unclaimed = self._unclaimed and self._unclaimed._in_form(form)
        other._connect(form)
        return other

    def _for_start(self, name: str, x0: ArrayLike) -> Self:
        """An f that gives the user's functions points as x0 suggests that they want them."""
        if self._given and not self._form:
            given = clean.floats(name, x0)
            if forms := adapters.forms(x0, given.shape):
                return adapters.choose(name, given, self, [*map(self._in_form, forms)])
        return self

    def _as_given(self, xs: Array) -> Array:
        """Flat points, back in the shape of the user's start."""
        shaped = self._form and len(self._form.shape) > 1
        return xs.reshape(xs.shape[:-1] + self._form.shape) if shaped and self._form else xs

    def _point(self, name: str, x: ArrayLike) -> Array:
        given = clean.floats(name, x)
        fits = self._form and given.shape == self._form.shape
        point = given.ravel() if fits else clean.one_dimensional(name, given)
        self._check_dimension(name, point)
        return point

    def _check_dimension(self, name: str, x: Array) -> None:
        if self.dimension not in (None, x.shape[-1]):
            raise ValueError(
                f"{name} has shape {x.shape}, but a point of {self.name} has shape "
                f"({self.dimension},). Give one coordinate for each unknown."
            )

    def _over_stack(self, evaluate: Callable[[Array], Any], points: ArrayLike) -> Array:
        stack = np.atleast_1d(np.asarray(points, dtype=float))
        self._check_dimension("points", stack)
        rows, size = stack.reshape(-1, stack.shape[-1]), self._block
        with np.errstate(all="ignore"):
            # On a square stack, a function that mistakes rows for coordinates would go unseen.
            if self._vectorized and len(rows) != rows.shape[1]:
                blocks = [evaluate(rows[i : i + size]) for i in range(0, len(rows), size)]
                results = np.concatenate(blocks)
                if evaluate.__name__ in self._untested:
                    self._test_stacks(evaluate, rows[0])
            else:
                results = np.array([evaluate(row) for row in rows])
        return results.reshape(stack.shape[:-1] + results.shape[1:])

    def _test_stacks(self, evaluate: Callable[[Array], Any], x: Array) -> None:
        """A norm with no axis runs over the whole stack, and can still give the right shape."""
        phases = np.arange(1, (len(x) + 1) * len(x) + 1).reshape(-1, len(x))
        stack = x + 0.1 * np.sin(phases) * (abs(x) + 1)
        together, alone = np.ravel(evaluate(stack)[-1]), np.ravel(evaluate(stack[-1]))
        if np.abs(together - alone).max() > 1e-3 * np.abs(alone).max():
            raise ValueError(
                f"{evaluate.__name__[1:]} answers differently for a point in a stack and for "
                "that point alone. Give its sums and norms axis=-1, or drop vectorized=True."
            )
        self._untested -= {evaluate.__name__}

    def _adopt(self, **constants: Any) -> None:
        for name in constants.keys() - _CONSTANTS.keys():
            raise TypeError(f"{name} is no constant. Choose from {', '.join(_CONSTANTS)}.")
        given = {
            n: _CONSTANTS[n](n, value) for n, value in constants.items() if value is not None
        }
        if "mu" in given and given.get("convex", self.convex) is False:
            given.setdefault("mu_pl", given.pop("mu"))
        elif "mu" in given:
            given["convex"] = True
        if "x_star" in given:
            if self._given and not self._form and given["x_star"].size != len(given["x_star"]):
                self._connect(adapters.Form(given["x_star"].shape))  # its points are matrices
            given["x_star"] = _read_only(self._point("x_star", given["x_star"]))
            given.update(dimension=len(given["x_star"]), no_minimiser=None)
        for name, value in given.items():
            setattr(self, name, value)
        for name in ("mu", "mu_pl"):
            if name in given and self.L and given[name] > self.L * (1 + 1e-12):
                raise ValueError(f"{name} = {given[name]} cannot exceed L = {self.L}. Swapped?")


class FiniteSum(Objective):
    """The mean of n functions f_i, which `gdlib.sgd` can sample one at a time.

    Parameters
    ----------
    value, gradient
        Functions of (x, i) that give f_i(x) and its gradient, for i = 0, ..., n - 1.
    n
        The number of examples.
    L_max
        The claim that every f_i is convex and L_max-smooth.
    G_rms
        A bound on the root mean square, over i, of the norms of the gradients.
    **constants
        As for `Objective`. They describe the mean.

    Examples
    --------
    >>> targets = [1, 3]
    >>> f = FiniteSum(lambda x, i: (x - targets[i]) ** 2 / 2, lambda x, i: x - targets[i], n=2)
    >>> f.gradient(0), f.example_gradients(0).ravel()
    (array([-2.]), array([-1., -3.]))
    """

    n: int
    L_max: float | None = None
    G_rms: float | None = None

    def __init__(
        self,
        value: Function,
        gradient: Function | bool | None,
        n: int,
        *,
        L_max: float | None = None,
        G_rms: float | None = None,
        **constants: Any,
    ) -> None:
        super().__init__(value, gradient, **constants)
        self.n, self._vectorized = clean.whole("n", n, 1), False
        self._adopt(L_max=L_max, G_rms=G_rms)

    def example_gradients(self, x: ArrayLike) -> Array:
        """Return the n gradients of the f_i at x, one in each row."""
        copies = np.tile(self._point("x", x), (self.n, 1))
        return self._batch_gradient(copies, np.arange(self.n)[:, None])

    def batch_gradient(self, x: ArrayLike, batch: ArrayLike) -> Array:
        """Return the mean gradient at x of the examples in `batch`: one index, or several."""
        examples = np.atleast_1d(batch)
        whole = examples.ndim == 1 and examples.size and examples.dtype.kind in "iu"
        if not (whole and examples.min() >= 0 and examples.max() < self.n):
            raise ValueError(f"batch must hold indices from 0 to {self.n - 1}, not {batch!r}.")
        return self._batch_gradient(self._point("x", x), examples)

    def _value(self, x: Array) -> Any:
        return (
            sum(ask("value", at_example(i, self._user_value), x, ()) for i in range(self.n))
            / self.n
        )

    def _gradient(self, x: Array) -> Array:
        return self._batch_gradient(x, np.arange(self.n))

    def _cheap_values(self, xs: Array) -> Array:
        """One example at each point, in turn, and all of them at the last."""
        found = np.empty(xs.shape[:-1])
        for index in np.ndindex(found.shape):
            example = at_example(index[0] % self.n, self._user_value)
            found[index] = ask("value", example, xs[index], ())
        found[-1] = self.values(xs[-1])
        return found

    def _functions(self) -> Iterator[tuple[str, Function]]:
        for what, function in super()._functions():
            yield from ((what, at_example(i, function)) for i in range(self.n))

    def _batch_gradient(self, x: Array, batch: NDArray[np.intp]) -> Array:
        """The mean gradient over a batch; or for m points (m, d), over m batches (m, b)."""
        points, batches = np.atleast_2d(x, batch)
        totals = np.zeros(points.shape)
        for total, point, examples in zip(totals, points, batches.tolist(), strict=True):
            for i in examples:
                total += ask("gradient", at_example(i, self._user_gradient), point, point.shape)
        return totals.reshape(x.shape) / batch.shape[-1]


def as_objective(f: Any) -> Objective:
    if not isinstance(f, Objective):
        raise TypeError(
            f"f must be an Objective, not {f!r}. Use gd.Objective(value, gradient)."
        )
    return f


def start(f: Objective, x0: ArrayLike, name: str = "x0") -> tuple[Objective, Array]:
    """Return f, ready for this start, and a flat x0."""
    f = as_objective(f)._for_start(name, x0)
    return f, f._point(name, x0)


def _read_only(value: T) -> T:
    """Or ``x = f.x_star; x += 1`` would move the minimiser."""
    if isinstance(value, np.ndarray):
        value.flags.writeable = False
    return value


def _boolean(name: str, value: Any) -> bool:
    if value not in (True, False):
        raise TypeError(f"{name} must be True or False, not {value!r}.")
    return bool(value)


_CONSTANTS: dict[str, Callable[[str, Any], Any]] = {
    "L": clean.positive,
    "mu": clean.nonnegative,
    "mu_pl": clean.nonnegative,
    "G": clean.positive,
    "convex": _boolean,
    "f_star": clean.number,
    "x_star": lambda name, x: np.atleast_1d(clean.floats(name, x)),
    "L_max": clean.positive,
    "G_rms": clean.positive,
}
