"""Newton's method, which knows the curvature, and L-BFGS, which learns it."""

from collections import deque
from collections.abc import Sequence
from itertools import count
from typing import Any

import numpy as np

from gdlib._core import arguments as clean
from gdlib._core.door import Array, Finished, Objective, Oracle, Settings, Steps, method
from gdlib.steps import Search, as_search, backtracking, wolfe

__all__ = ["lbfgs", "lbfgs_steps", "newton", "newton_steps", "two_loops"]


def newton_steps(f: Oracle, x: Array, step: Search) -> Steps:
    for k in count():
        g = f.gradient(x)
        p = -solve(f.hessian(x), g, downhill=isinstance(step, Search))
        eta = step(k, f, x, g, p)
        x = x + eta * p
        yield x, eta


def lbfgs_steps(f: Oracle, x: Array, step: Search, memory: int) -> Steps:
    g, pairs = f.gradient(x), deque[tuple[Array, Array]](maxlen=memory)
    for k in count():
        p = -two_loops(g, pairs)
        eta = step(k, f, x, g, p)
        x, x_before, g_before = x + eta * p, x, g
        yield x, eta
        g = f.gradient(x)
        s, y = x - x_before, g - g_before
        if s @ y > 0:  # the curvature condition: without it, p might point uphill
            pairs.append((s, y))
        else:
            pairs.clear()


def two_loops(g: Array, pairs: Sequence[tuple[Array, Array]]) -> Array:
    """Multiply g by the inverse Hessian that BFGS builds from the pairs (s, y)."""
    shares = []
    for s, y in reversed(pairs):
        shares.append(s @ g / (s @ y))
        g = g - shares[-1] * y
    if pairs:  # where nothing has been learnt, assume the latest curvature
        s, y = pairs[-1]
        g = g * (s @ y / (y @ y))
    for s, y in pairs:
        g = g + (shares.pop() - y @ g / (s @ y)) * s
    return g


def solve(H: Array, g: Array, downhill: bool) -> Array:
    """H⁻¹g, or the end of the run. To go `downhill`, H must be positive definite."""
    if not np.isfinite(H).all():
        raise Finished("diverged", "The Hessian is not finite.")
    scales = np.sqrt(np.abs(H.diagonal()))  # so that a choice of units cannot look singular
    scales[scales == 0] = 1
    w, V = np.linalg.eigh((H + H.T) / 2 / scales / scales[:, None])
    cure = "Add a ridge to f, start elsewhere, or use gd.lbfgs."
    if np.abs(w).min() <= 8 * len(w) * clean.EPS * np.abs(w).max():
        raise Finished("stalled", f"The Hessian is singular: there is no Newton step. {cure}")
    if downhill and w[0] < 0:
        raise Finished(
            "stalled",
            "The Hessian is not positive definite (it has a negative eigenvalue), so Newton's "
            f"step heads for a saddle or a maximum. {cure}",
        )
    return V @ ((g / scales) @ V / w) / scales


def _prepare_newton(f: Objective, x: Array, settings: Settings) -> None:
    settings["step"] = as_search(settings["step"], backtracking())
    with np.errstate(all="ignore"):
        f._hessian(x)  # raises, with the cure, if there is none


@method(prepare=_prepare_newton, inertia=0, title="Newton")
def newton(f: Oracle, x: Array, step: Any = None) -> Steps:
    """Repeat x ← x − η∇²f(x)⁻¹∇f(x). Your own objective needs ``hessian=``.

    `step` is ``gd.steps.backtracking()`` by default; 1 gives the pure method, which is drawn to
    saddles and maxima too. The run stalls, and says why, at a singular Hessian, and under a
    line search at any that is not positive definite.

    >>> import gdlib as gd
    >>> gd.newton(gd.problems.quadratic([[1, 0], [0, 100]], [1, 100]), [5, 5]).xs
    array([[5., 5.],
           [1., 1.]])
    """
    yield from newton_steps(f, x, step)


def _prepare_lbfgs(f: Objective, x: Array, settings: Settings) -> None:
    settings["step"] = as_search(settings["step"], wolfe())
    settings["memory"] = clean.whole("memory", settings["memory"], 0)


@method(prepare=_prepare_lbfgs, inertia=0, title="L-BFGS")
def lbfgs(f: Oracle, x: Array, step: Any = None, *, memory: int = 10) -> Steps:
    """Newton's step, with the Hessian estimated from the last `memory` moves.

    `step` is ``gd.steps.wolfe()`` by default, which ensures the curvature condition sᵀy > 0.
    When another step fails it, the memory is emptied, and the next step follows the gradient.

    >>> import gdlib as gd
    >>> gd.lbfgs(gd.problems.rosenbrock(), [-1.2, 1], stop=gd.stop.small_gradient()).x.round(6)
    array([1., 1.])
    """
    yield from lbfgs_steps(f, x, step, memory)
