"""A smooth function plus a penalty, or confined to a set."""

import copy
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from gdlib._core import adapters
from gdlib._core import arguments as clean
from gdlib._core.arguments import Array
from gdlib._core.norms import norm
from gdlib.objective import Objective, as_objective, computed
from gdlib.penalties import L1, Indicator, Penalty, l1
from gdlib.sets import MAKERS, ConvexSet


def composite(f: Objective, h: Penalty | ConvexSet) -> Objective:
    """Return F = f + h, for a penalty from `gdlib.penalties` or a set from `gdlib.sets`.

    The parts are ``F.smooth`` and ``F.penalty``. `L` and `mu` are those of f, and
    ``F.gradient`` is the shortest subgradient, which is 0 just at the minimisers. `x_star` is
    computed on first use if f is convex, with a known `L` and dimension. Otherwise claim it.

    >>> import gdlib as gd
    >>> composite(gd.problems.quadratic(np.eye(2), [3, 0.5]), gd.penalties.l1(1)).x_star
    array([2., 0.])
    """
    if as_objective(f).penalty is not None:
        raise ValueError("f has a penalty already. Write the two as one gd.penalties.Penalty.")
    clean.called("h", h, "set or penalty", (*MAKERS, l1))
    if not isinstance(h, Penalty | ConvexSet):
        raise TypeError(
            f"h must be a penalty, such as gd.penalties.l1(0.1), or a set, such as "
            f"gd.sets.ball(1), not {h!r}. For one of your own, subclass gd.penalties.Penalty."
        )
    return Composite(f, Indicator(h) if isinstance(h, ConvexSet) else h)


def _of_f(name: str) -> Any:
    return computed(lambda F: getattr(F.smooth, name))


class Composite(Objective):
    penalty: Penalty
    L, mu, convex = _of_f("L"), _of_f("mu"), _of_f("convex")

    def __init__(self, f: Objective, h: Penalty) -> None:
        self._smooth, self.penalty = f, h
        self.name = (
            f"{f.name} {'within a set' if isinstance(h, Indicator) else 'plus a penalty'}"
        )
        for name in "dimension", "differenced", "_given", "_form", "_block", "_is_large":
            setattr(self, name, getattr(f, name))
        if isinstance(h, L1) and (d := len(h.weight)) > 1:
            if f.dimension not in (None, d):
                raise ValueError(
                    f"h has {d} weights and f has {f.dimension} unknowns. Make them equal."
                )
            self.dimension = d

    @property
    def smooth(self) -> Objective:
        return self._smooth

    @computed
    def x_star(self) -> Array | None:
        """By FISTA, restarted whenever it goes uphill, until a step is only round-off."""
        f, h = self.smooth, self.penalty
        if not (f.convex and f.L and self.dimension):
            return None
        x = y = np.zeros(self.dimension)
        size, age = norm(f._gradient(x)) / f.L, 0
        with np.errstate(all="ignore"):
            for _ in range(50_000):
                x, previous = h.prox(y - f._gradient(y) / f.L, 1 / f.L), x
                if not (move := norm(x - y)) > 4e-16 * (norm(x) + size):
                    return x if np.isfinite(move) else None
                age = 0 if (y - x) @ (x - previous) > 0 else age + 1
                y = x + age / (age + 3) * (x - previous)
        return None

    def _value(self, x: Array) -> Any:
        f = self.smooth
        return (f._value(x) if x.ndim == 1 else f.values(x)) + self.penalty._values(x)

    def _gradient(self, x: Array) -> Array:
        if x.ndim > 1:
            return np.array([self._gradient(row) for row in x])
        return self.penalty._shortest(x, self.smooth._gradient(x))

    def _hessian(self, x: Array) -> Array:
        raise ValueError("f has a penalty, and so no Hessian. Use gd.fista.")

    def _remarks(self, subject: str = "It") -> str:
        return super()._remarks(subject) + "\n  Its gradient means its shortest subgradient."

    def _why_not_finite(self, x: Array) -> str:
        if isinstance(self.penalty, Indicator) and self.penalty(x):
            return " That is outside the set: gd.proximal_gradient stays within it."
        return self.smooth._why_not_finite(x)

    def _connect(self, form: adapters.Form | None) -> None:
        self._smooth, self._form = copy.copy(self.smooth), form
        self._smooth._connect(form)

    def _for_start(self, name: str, x0: ArrayLike) -> Self:
        form = self.smooth._for_start(name, x0)._form
        return self._in_form(form) if form and not self._form else self
