"""Stopping rules, for ``stop=``. The fourth rule, a budget of steps, is ``max_steps=``.

Pass one rule, or a list to stop at the first that is met. A rule of your own is any function of
an `Iterate` that returns True to stop. An ensemble stops when all of its runs meet the rule.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from gdlib._core import arguments as clean
from gdlib._core.arguments import Array
from gdlib._core.norms import norms, projected_slope
from gdlib._core.traits import Traits
from gdlib.objective import Objective

__all__ = ["Iterate", "small_change", "small_gradient", "small_move"]


@dataclass
class Iterate:
    """What a stopping rule sees: the step count `k`, the point `x`, and the iterate before."""

    f: Objective
    k: int
    _x: Array
    previous: "Iterate | None"
    _eta: float = math.nan  # of the step that led here
    _traits: Traits = Traits()
    _evaluated_here = False

    @property
    def x(self) -> Array:
        """The point. It is a copy, so a rule may keep it or edit it."""
        return self._x.copy()

    @cached_property
    def value(self) -> Any:
        """f(x)."""
        self._evaluated_here = True
        return self.f.values(self._x)

    @cached_property
    def gradient_norm(self) -> Any:
        """‖∇f(x)‖."""
        return norms(self._gradient)

    @cached_property
    def _gradient(self) -> Array:
        return self.f.gradients(self._x)


Stop = Callable[[Iterate], Any]


def small_gradient(tolerance: float = 1e-8) -> Stop:
    """Stop when ‖∇f(x)‖ ≤ tolerance.

    Within a set the gradient need not vanish, and ‖x − project(x − η∇f(x))‖/η takes its place.
    For f + h, the gradient is the shortest subgradient.
    """
    return SmallGradient(tolerance)


def small_move(tolerance: float = 1e-8) -> Stop:
    """Stop when a step moves x by at most `tolerance`.

    With sampling or momentum a move can be short by chance, so η‖∇f(x)‖ must be as small.
    """
    return SmallMove(tolerance)


def small_change(tolerance: float = 1e-8) -> Stop:
    """Stop when a step changes f by at most `tolerance`.

    With sampling or momentum a change can be slight by chance, so η‖∇f(x)‖² must be as small.
    """
    return SmallChange(tolerance)


class Below:
    what: str

    def __init__(self, tolerance: float) -> None:
        self.tolerance = clean.nonnegative("tolerance", tolerance)

    def words(self, now: Iterate) -> str:
        return f"{self.what} is at most {self.tolerance:g}."

    def _is_no_accident(self, now: Iterate, power: int) -> Any:
        """An idle step, a lucky draw and a ball that turns round all stand still too."""
        traits = now._traits
        if traits.project and traits.inertia != 0:
            slope = projected_slope(now._x, now._eta, now._gradient, traits.project)
        else:
            slope = now.gradient_norm if traits.sampled or traits.inertia else 0
        return now._eta != 0 and not np.any(now._eta * slope**power > self.tolerance)


class SmallGradient(Below):
    def __call__(self, now: Iterate) -> Any:
        met, project = now.gradient_norm <= self.tolerance, now._traits.project
        if project is None or met:
            return met
        return projected_slope(now._x, now._eta, now._gradient, project) <= self.tolerance

    def words(self, now: Iterate) -> str:
        plain = np.all(now.gradient_norm <= self.tolerance)
        what = "The gradient's norm" if plain else "The projected gradient's norm"
        return f"{what} is at most {self.tolerance:g}."


class SmallMove(Below):
    what = "The move"

    def __call__(self, now: Iterate) -> Any:
        small = now.previous and np.all(norms(now._x - now.previous._x) <= self.tolerance)
        return bool(small) and self._is_no_accident(now, power=1)


class SmallChange(Below):
    what = "The change in f"

    def __call__(self, now: Iterate) -> Any:
        small = now.previous and np.all(abs(now.value - now.previous.value) <= self.tolerance)
        return bool(small) and self._is_no_accident(now, power=2)


def as_rules(stop: Any) -> list[Stop]:
    rules = [] if stop is None else list(stop) if isinstance(stop, list | tuple) else [stop]
    for rule in rules:
        clean.function("stop", rule, "gd.stop.small_gradient(1e-8)")
        clean.called("stop", rule, "rule", (small_gradient, small_move, small_change))
    return rules
