"""Rules that choose the step η in x − ηg by looking at the function.

A constant step is just a number, and a schedule is just a function of k = 0, 1, ... A rule of
your own is a function of (k, f, x, g) that returns η, or a `Rule` if it needs a memory:

>>> import numpy as np
>>> import gdlib as gd
>>> def clipped(k, f, x, g):
...     return min(1, 2 / np.linalg.norm(g))
>>> gd.gradient_descent(gd.problems.quadratic(1), 5, step=clipped).xs.ravel()
array([5., 3., 1., 0.])
"""

import inspect
import math
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from gdlib._core import arguments as clean
from gdlib._core.arguments import EPS, Array
from gdlib._core.norms import is_inside, norm
from gdlib._core.oracle import Finished, Oracle
from gdlib._core.ray import Ray, no_minimum, no_step, ray_minimum
from gdlib.objective import Objective

__all__ = ["Finished", "Rule", "as_rule", "backtracking", "exact", "length", "polyak", "wolfe"]


class Rule:
    """Gives the step from x, the k-th iterate, where the gradient is g.

    Subclass it, and define ``__call__(self, k, f, x, g)``. Calls of `f` are counted. A rule
    with a memory starts afresh when k is 0. To end the run, raise `Finished`.
    """

    #: True if a step too small to move x may be followed by a longer one.
    depends_on_k = False

    def __call__(self, k: int, f: Oracle, x: Array, g: Array) -> float:
        raise NotImplementedError


Schedule = Callable[[int], float]
Step = float | Schedule | Rule


def backtracking(c: float = 1e-4, beta: float = 0.5, initial: float = 1.0) -> Rule:
    """Try `initial`, then shrink it by `beta` until f falls by at least c·η‖g‖².

    A trial whose value is not finite is rejected. The run stalls when the decrease to be
    looked for is below the round-off in f, so every search ends.
    """
    return Backtracking(
        clean.fraction("c", c), clean.fraction("beta", beta), clean.positive("initial", initial)
    )


def exact() -> Rule:
    """Minimise f along the ray x − ηg, η ≥ 0.

    Quadratics and least squares have a formula. Otherwise the search brackets a zero of the
    slope and hands it to SciPy: that is the lowest point of the ray if f is convex, and a local
    minimum below f(x) if it is not. If the ray has no minimum, the run stalls and says so.
    """
    return Exact()


def wolfe(c: float = 1e-4, c2: float = 0.9, initial: float = 1.0) -> Rule:
    """Find a step that passes Armijo's test with `c`, and leaves at most `c2` of the slope.

    These are the strong Wolfe conditions. A step that is too short is doubled, and a bracket is
    halved. Where a kink lets no step meet both, the longest that passed the first is taken.
    """
    c, c2 = clean.fraction("c", c), clean.fraction("c2", c2)
    if c2 <= c:
        raise ValueError(f"c2 must be greater than c = {c}, or no step need exist, not {c2}.")
    return Wolfe(c, c2, clean.positive("initial", initial))


def polyak(f_star: float | None = None) -> Rule:
    """Polyak's step η = (f(x) − f*)/‖g‖². `f_star` defaults to the objective's own."""
    return Polyak(None if f_star is None else clean.number("f_star", f_star))


def length(gamma: float | Schedule = 1.0) -> Rule:
    """Move a distance `gamma`, a number or a function of k: the step is η = γ/‖g‖."""
    return Length(as_schedule("gamma", gamma))


@dataclass
class Constant(Rule):
    eta: float

    def __call__(
        self, k: int, f: Any = None, x: Any = None, g: Any = None, p: Any = None
    ) -> float:
        return self.eta


@dataclass
class Varying(Rule):
    name: str
    function: Schedule
    last: float = field(default=0.0, repr=False, compare=False)
    depends_on_k = True

    def __call__(
        self, k: int, f: Any = None, x: Any = None, g: Any = None, p: Any = None
    ) -> float:
        try:
            eta = self.function(k)
        except OverflowError:  # such as 1 / 2**k, in the end
            raise Finished("stalled", f"The schedule overflowed in {self.name}({k}).") from None
        except ZeroDivisionError:
            raise ValueError(
                f"{self.name}({k}) divides by zero. k counts from 0: write 1 / (k + 1)."
            ) from None
        if not (type(eta) is float and 0 <= eta < math.inf):
            eta = clean.nonnegative(f"{self.name}({k})", eta)
        if eta == 0 and k > 0 and 0 < self.last < 1e-300:  # such as 0.5**k, in the end
            raise Finished("stalled", f"The schedule has underflowed: {self.name}({k}) = 0.")
        self.last = eta  # any other 0, as in a warm-up, is an idle step
        return eta


@dataclass
class Own(Rule):
    """A user's rule. It is given copies, and its answer is checked."""

    rule: Callable[..., Any]

    def __post_init__(self) -> None:
        self.depends_on_k = getattr(self.rule, "depends_on_k", True)

    def __call__(self, k: int, f: Oracle, x: Array, g: Array) -> float:
        return clean.nonnegative(
            f"step's answer at k = {k}", self.rule(k, f, x.copy(), g.copy())
        )


@dataclass
class Length(Rule):
    gamma: Constant | Varying

    def __post_init__(self) -> None:
        self.depends_on_k = self.gamma.depends_on_k

    def __call__(self, k: int, f: Oracle, x: Array, g: Array) -> float:
        return _representable(self.gamma(k) / _slope(g), g)


@dataclass
class Polyak(Rule):
    f_star: float | None
    first_gap: float = field(default=0.0, repr=False, compare=False)

    def __call__(self, k: int, f: Oracle, x: Array, g: Array) -> float:
        assert self.f_star is not None  # filled in before the run starts
        gap, size = f(x) - self.f_star, _slope(g)
        if k == 0:  # a hint of the size of the terms that cancel in f
            self.first_gap = abs(gap)
        noise = 8 * EPS * (abs(self.f_star) + size * norm(x) + 1e3 * self.first_gap)
        if gap < -noise:
            from gdlib._core.roundoff import value_noise  # seldom needed, and slow to import

            noise += 2 * value_noise(f.objective, x, x)
        if gap < -noise:
            raise Finished(
                "stalled",
                f"f = {f(x):.6g} is below the claimed f* = {self.f_star:.6g}. Lower f_star.",
            )
        if gap <= 0:
            raise Finished("converged", "f has reached f*.")
        return _representable(gap / size / size, g)


class Search(Rule):
    """A rule that looks along the ray x + ηp. Unless it is given, p is −g."""

    def __call__(self, k: int, f: Oracle, x: Array, g: Array, p: Array | None = None) -> float:
        raise NotImplementedError


@dataclass
class Backtracking(Search):
    c: float
    beta: float
    initial: float

    def __call__(self, k: int, f: Oracle, x: Array, g: Array, p: Array | None = None) -> float:
        eta, ray = self.initial, Ray(f, x, g, p, self.initial)
        while ray.can_judge(eta):
            if ray.armijo(eta, self.c):
                return eta
            eta *= self.beta
        _slope(g)
        raise no_step(g, " Or raise initial, if f is very flat." * (eta == self.initial), p)


@dataclass
class Wolfe(Search):
    c: float
    c2: float
    initial: float

    def __call__(self, k: int, f: Oracle, x: Array, g: Array, p: Array | None = None) -> float:
        low, eta, high = 0.0, self.initial, math.inf
        ray = Ray(f, x, g, -g if p is None else p, eta)
        while low < eta < high and ray.can_judge(eta):
            left = ray.share_of_slope(eta) if ray.armijo(eta, self.c) else -math.inf
            if abs(left) <= self.c2:
                return eta
            low, high = (eta, high) if left > 0 else (low, eta)
            eta = 2 * low if high == math.inf else (low + high) / 2
        if low * norm(ray.p) > 1e150 * (1 + norm(x)):
            raise no_minimum()
        if low and not ray.by_slopes:
            return low
        _slope(g)
        raise no_step(g, "", p)


@dataclass
class Exact(Search):
    def __call__(self, k: int, f: Oracle, x: Array, g: Array, p: Array | None = None) -> float:
        _slope(g)
        back = g if p is None else -p
        curvature = f.objective._curvature(back / norm(back))
        if curvature is None:
            return ray_minimum(f, x, back)
        if curvature <= 0:
            raise no_minimum()
        share = 1 if p is None else float(g @ (back / norm(back))) / norm(back)
        return share / curvature  # along the gradient, gᵀg / gᵀAg


def _slope(g: Array) -> float:
    """‖g‖. A rule that divides by it has nothing left to do when it is 0."""
    if not (size := norm(g)):
        raise Finished("converged", "The gradient is exactly zero.")
    return size


def _representable(eta: float, g: Array) -> float:
    if eta == math.inf:
        raise Finished(
            "stalled", f"The gradient (norm {norm(g):.1e}) is too small to divide by."
        )
    return eta


def as_rule(step: Any, f: Objective, project: Any = None) -> Rule:
    """Turn any kind of step into a rule for one run on f, to call as ``rule(k, f, x, g)``."""
    if project and isinstance(step, Search):
        raise ValueError(
            "step cannot be a line search when project is given: it would search along a ray "
            "that leaves the set. Use a number, a schedule, gd.steps.length or gd.steps.polyak."
        )
    if isinstance(step, Polyak) and step.f_star is not None:
        return Polyak(step.f_star)  # each run has its own, since it remembers the first gap
    if isinstance(step, Polyak):
        cure = "Pass gd.steps.polyak(f_star=...)."
        if f.f_star is None or not math.isfinite(f.f_star):
            raise ValueError(f"Polyak's step needs f*, the least value of f. {cure}")
        if project and f.x_star is not None and not is_inside(f.x_star, project):
            raise ValueError(
                f"Polyak's step needs f* over the set, and f.x_star lies outside it. {cure}"
            )
        return Polyak(f.f_star)
    if isinstance(step, Constant | Varying | Length | Search | Own):
        return step
    return Own(step) if _is_rule(step) else as_schedule("step", step)


def as_search(step: Any, default: Any) -> Search | Constant | Varying:
    """A step for a method that goes along a direction of its own: ``rule(k, f, x, g, p)``."""
    step = default if step is None else step
    if _is_rule(step) and not isinstance(step, Search | Constant | Varying):
        raise TypeError(
            "step must be a number, a function of k, or one of the line searches "
            "gd.steps.backtracking(), wolfe() and exact(): this method does not move along −g."
        )
    return step if isinstance(step, Rule) else as_schedule("step", step)  # type: ignore[return-value]


def _is_rule(step: Any) -> bool:
    """A schedule needs one argument, and a rule four."""
    try:
        parameters = inspect.signature(step).parameters.values() if callable(step) else ()
    except ValueError:  # some functions written in C do not say
        return False
    return isinstance(step, Rule) or sum(p.default is p.empty for p in parameters) == 4


def as_schedule(name: str, step: Any) -> Constant | Varying:
    """Read a number or a function of k."""
    if isinstance(step, type) and issubclass(step, Rule):
        raise TypeError(f"{name} needs the rule to be called: {step.__name__}().")
    if _is_rule(step):
        raise TypeError(
            f"{name} must be a number or a function of k here. The rules in gd.steps are for "
            "methods that step straight along a ray, such as gradient_descent."
        )
    clean.called(name, step, "rule", (backtracking, exact, length, polyak, wolfe))
    return Varying(name, step) if callable(step) else Constant(clean.positive(name, step))
