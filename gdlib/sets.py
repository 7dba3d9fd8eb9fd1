"""Closed convex sets. Calling one projects onto it, which is what ``project=`` takes.

A bounded set K has ``K.lowest(g)``, its point s with the least ⟨g, s⟩, and ``K.diameter(d)``.
"""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from gdlib._core import arguments as clean
from gdlib._core.adapters import Flattened, adapt
from gdlib._core.arguments import Array
from gdlib._core.calling import Projection
from gdlib._core.norms import norm
from gdlib.objective import Objective

__all__ = ["ball", "box", "half_space", "simplex"]


class ConvexSet:
    def __call__(self, x: ArrayLike) -> Array:
        """The nearest point of the set to x."""
        raise NotImplementedError

    def diameter(self, d: int) -> float:
        """The greatest distance between two of its points, in d dimensions."""
        return math.inf

    def lowest(self, g: ArrayLike) -> Array:
        """The point s of the set with the least ⟨g, s⟩."""
        raise ValueError("The set is unbounded, so ⟨g, s⟩ may have no least value on it.")

    def __contains__(self, x: ArrayLike) -> bool:
        point = _point(x)
        size = np.nan_to_num(self.diameter(len(point)), posinf=0) + norm(point)
        return bool(norm(self(point) - point) <= 1e-12 * size)


@dataclass(eq=False)
class Ball(ConvexSet):
    radius: float
    center: Array

    def __call__(self, x: ArrayLike) -> Array:
        x, middle = _point(x, center=self.center), self.center
        distance = norm(x - middle)
        if distance <= self.radius:
            return x
        return middle + self.radius * ((x - middle) / distance)

    def diameter(self, d: int) -> float:
        return 2 * self.radius

    def lowest(self, g: ArrayLike) -> Array:
        g = _point(g, center=self.center)
        return self.center - self.radius * (g / (norm(g) or 1))


def ball(radius: float = 1.0, center: ArrayLike = 0.0) -> ConvexSet:
    """The points within `radius` of `center`.

    >>> ball(1)([3, 4])
    array([0.6, 0.8])
    """
    return Ball(clean.nonnegative("radius", radius), clean.vector("center", center))


@dataclass(eq=False)
class Box(ConvexSet):
    lower: Array
    upper: Array

    def __call__(self, x: ArrayLike) -> Array:
        return np.clip(_point(x, lower=self.lower, upper=self.upper), self.lower, self.upper)

    def diameter(self, d: int) -> float:
        return norm(np.broadcast_to(self.upper - self.lower, d))

    def lowest(self, g: ArrayLike) -> Array:
        g = _point(g, lower=self.lower, upper=self.upper)
        if self.diameter(len(g)) == math.inf:
            return super().lowest(g)
        return np.where(g > 0, self.lower, self.upper)


def box(lower: ArrayLike = -1.0, upper: ArrayLike = 1.0) -> ConvexSet:
    """The points with lower ≤ x ≤ upper. A limit is a number or a vector, and may be infinite.

    >>> box(0, np.inf)([-2, 5])
    array([0., 5.])
    """
    low, high = _limit("lower", lower), _limit("upper", upper)
    if len(low) != len(high) and 1 not in (len(low), len(high)):
        raise ValueError(
            f"lower has {len(low)} entries and upper {len(high)}. Make them equal."
        )
    if np.any(empty := (low > high) | (low == np.inf) | (high == -np.inf)):
        raise ValueError(f"lower must not exceed upper, but does at entry {empty.argmax()}.")
    return Box(low, high)


@dataclass(eq=False)
class Simplex(ConvexSet):
    total: float

    def __call__(self, x: ArrayLike) -> Array:
        # The answer is max(x - t, 0) for the t that gives the right sum. Try the t that keeps
        # the j largest entries, for every j: the right one is the largest.
        x = _point(x)
        x -= x.max()  # changes nothing, but a huge entry can no longer swallow `total`
        shifts = (np.cumsum(np.sort(x)[::-1]) - self.total) / np.arange(1, len(x) + 1)
        return np.maximum(x - shifts.max(), 0)

    def diameter(self, d: int) -> float:
        return self.total * 2**0.5 * (d > 1)

    def lowest(self, g: ArrayLike) -> Array:
        g = _point(g)
        return self.total * (np.arange(len(g)) == g.argmin())


def simplex(total: float = 1.0) -> ConvexSet:
    """The points with no negative entry whose entries add up to `total`.

    >>> simplex()([1.0, 0.5, -1.0])
    array([0.75, 0.25, 0.  ])
    """
    return Simplex(clean.positive("total", total))


@dataclass(eq=False)
class HalfSpace(ConvexSet):
    normal: Array  # of length 1
    offset: float

    def __call__(self, x: ArrayLike) -> Array:
        if (x := _point(x)).shape != self.normal.shape:
            raise ValueError(
                f"x has shape {x.shape} but a has {self.normal.shape}. They must agree."
            )
        return x - max(float(self.normal @ x) - self.offset, 0) * self.normal


def half_space(a: ArrayLike, b: float = 0.0) -> ConvexSet:
    """The points with aᵀx ≤ b.

    >>> half_space([0, 2], 2)([5, 3])
    array([5., 1.])
    """
    normal = clean.vector("a", a)
    if not (length := norm(normal)):
        raise ValueError("a must not be zero: it is the direction that the half-space limits.")
    return HalfSpace(normal / length, clean.number("b", b) / length)


MAKERS = ball, box, half_space, simplex


def as_projection(name: str, project: Any, f: Objective) -> Projection:
    clean.function(name, project, "gd.sets.ball(1)")
    clean.called(name, project, "set", MAKERS)
    if f._form and not isinstance(project, ConvexSet):  # it takes points as f does
        project = Flattened(adapt(project, form=f._form), f._form)
    return Projection(project)


def _point(x: ArrayLike, **parts: Array) -> Array:
    point = clean.vector("x", x)
    for name, part in parts.items():
        if len(part) not in (1, len(point)):
            raise ValueError(
                f"x has shape {point.shape} but {name} has {part.shape}. They must agree."
            )
    return point


def _limit(name: str, data: Any) -> Array:
    entries = clean.cells(name, data)
    infinite = (entries == np.inf) | (entries == -np.inf)
    clean.vector(name, np.where(infinite, 0, entries))
    return np.array(entries, dtype=float).reshape(-1)
