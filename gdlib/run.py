"""The record of what a method did."""

import math
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from gdlib._core import arguments as clean
from gdlib._core.arguments import Array
from gdlib._core.norms import norms
from gdlib._core.replay import Departure, replay
from gdlib._core.text import Report, describe_point
from gdlib._core.traits import Traits
from gdlib.objective import Objective

__all__ = ["Departure", "Run"]


@dataclass(repr=False, eq=False)
class Run(Report):
    """The history of one run, or of an ensemble of m runs. The methods make these.

    For points that come from elsewhere, use `from_iterates`.

    In an ensemble `x`, `xs`, `values`, `gradient_norms`, `gaps`, `distances`, `best` and
    `average` gain a leading axis of length m. The steps and the status are common to all.

    Attributes
    ----------
    f, method
        The objective, and the name of the method.
    xs, ks
        The iterates, from the start ``xs[0]`` on, and the step number of each.
    step_sizes : array
        The η of each step: ``step_sizes[k]`` leads to ``xs[k + 1]``. NaN if not known.
    status
        "converged" (a stopping rule was met, or nothing was left to do), "max_steps",
        "diverged" (overflow or NaN; the finite history is kept), "stalled" (no progress, and
        no certificate), "finished" (your own method or points came to an end) or "interrupted".
    message
        Why the run ended, in words.
    value_calls, gradient_calls
        How many values and gradients the method had asked for on reaching each iterate.
        Those computed only for this record are not counted.
    settings
        The method's arguments, which the theorems consult.
    """

    f: Objective
    method: str
    xs: Array
    ks: NDArray[np.int64]
    step_sizes: Array
    status: str
    message: str
    value_calls: NDArray[np.int64]
    gradient_calls: NDArray[np.int64]
    settings: dict[str, Any] = field(default_factory=dict)
    traits: Traits = Traits()

    @classmethod
    def from_iterates(cls, f: Objective, xs: Any, method: Any = None, **settings: Any) -> "Run":
        """Make a run of the points `xs` from any loop or library, with the start first.

        Alone, it can be drawn and measured, but no theorem about a method applies to it.
        `method`, such as "gradient_descent", with that method's arguments, such as ``step=``,
        is a claim. It is verified step by step, and then the theorems judge the run.

        For an ensemble, `xs` lists the points of each run. Say ``runs=`` how many; or, with a
        claim, give as ``seed=`` the list of seeds from which they made their draws.

        Raises
        ------
        Departure
            A ValueError that names the first step to depart, and the likely slip.

        Examples
        --------
        >>> import gdlib as gd
        >>> f = gd.problems.quadratic(1)
        >>> gd.Run.from_iterates(f, [4, 2, 1], method="gradient_descent", step=0.5).gaps
        array([8. , 2. , 0.5])
        """
        return replay(cls._recorded, f, xs, method, settings)

    @classmethod
    def _recorded(cls, values: Any, gradient_norms: Any, **fields: Any) -> "Run":
        run = cls(**fields)
        if values is not None:
            run.values = values
        if gradient_norms is not None:
            run.gradient_norms = gradient_norms
        if run.f._given:  # a user's function may read a variable that changes after the run
            run._witness = run.f.values(run._ends) if values is None else values.flat[[0, -1]]
            _ = run.f.f_star
        return run

    @property
    def n_steps(self) -> int:
        """The number of steps taken."""
        return int(self.ks[-1])

    @property
    def runs(self) -> int | None:
        """The size of the ensemble, or None for a single run."""
        return len(self.xs) if self.xs.ndim == 3 else None

    @property
    def x(self) -> Array:
        """The last iterate."""
        return self.f._as_given(self.xs[..., -1, :].copy())

    # The driver fills these two in as it goes. For sgd they cost a pass over the data at each
    # iterate, so they wait until somebody asks.

    @cached_property
    def values(self) -> Array:
        """f at each iterate."""
        self._require_same_function()
        return self.f.values(self.xs)

    @cached_property
    def gradient_norms(self) -> Array:
        """‖∇f‖ at each iterate."""
        self._require_same_function()
        return norms(self.f.gradients(self.xs))

    @property
    def gaps(self) -> Array:
        """f − f* at each iterate."""
        if self.f.f_star is None or not math.isfinite(self.f.f_star):
            raise ValueError(f"The gaps need f_star. {self._why_unknown('f_star')}")
        return self.values - self.f.f_star

    @property
    def distances(self) -> Array:
        """‖x − x*‖ at each iterate."""
        if self.f.x_star is None:
            raise ValueError(f"The distances need x_star. {self._why_unknown('x_star')}")
        return norms(self.xs - self.f.x_star)

    @property
    def best(self) -> Array:
        """The iterate with the lowest value."""
        self._need_every_iterate("best")
        lowest = np.fmin(self.values, np.inf).argmin(axis=-1)  # fmin turns NaN into inf
        rows = np.take_along_axis(self.xs, lowest[..., None, None], axis=-2)
        return self.f._as_given(rows[..., 0, :])

    def average(self, start: int = 0, weights: ArrayLike | None = None) -> Array:
        """Return the mean of the iterates from step `start` to the last, both included.

        `weights`, if given, has one entry for each of those iterates.
        """
        self._need_every_iterate("average")
        if (start := clean.whole("start", start, 0)) > self.n_steps:
            raise ValueError(f"start must be at most the last step, {self.n_steps}: {start}.")
        tail = self.xs[..., start:, :]
        if weights is None:
            return self.f._as_given(tail.mean(axis=-2))
        shares = clean.vector("weights", weights)
        if len(shares) != tail.shape[-2] or shares.min() < 0 or not shares.any():
            raise ValueError(
                f"weights must be {tail.shape[-2]} numbers, one for each iterate from step "
                f"{start} on, with none negative and not all zero."
            )
        return self.f._as_given((shares / shares.sum()) @ tail)

    def _words(self) -> str:
        ends = self.xs[..., [0, -1], :]
        ensemble = f", mean of {self.runs} runs" if self.runs else ""
        with np.errstate(all="ignore"):
            if not self.traits.sampled:
                values, slopes = self.values[..., [0, -1]], self.gradient_norms[..., [0, -1]]
            elif self._function_has_changed():
                values = slopes = np.full(2, math.nan)
                ensemble += " (which has changed since)"
            else:
                values, slopes = self.f.values(ends), norms(self.f.gradients(ends))
            values, slopes = (pair.reshape(-1, 2).mean(axis=0) for pair in (values, slopes))
            x = ends[:, 1].mean(axis=0) if self.runs else ends[1]
        return (
            f"{self.method} on {self.f.name}{ensemble}: {self.status} after {self.n_steps} "
            f"step{'s' * (self.n_steps != 1)}\n"
            f"  {self.message}{self.f._remarks('f')}\n"
            f"  f      {values[0]:.4g} → {values[1]:.4g}\n"
            f"  ‖∇f‖   {slopes[0]:.3g} → {slopes[1]:.3g}\n"
            f"  x      {describe_point(x)}"
        )

    @cached_property
    def _drift(self) -> Any:
        """How far points from elsewhere have strayed, by rounding, from their recurrence."""
        return 0.0

    @cached_property
    def _witness(self) -> Any:
        """What a user's function answered at the two ends, when the run was made."""
        return None

    @property
    def _ends(self) -> Array:
        return self.xs.reshape(-1, self.xs.shape[-1])[[0, -1]]

    def _function_has_changed(self) -> bool:
        if (then := self._witness) is None:
            return False
        now = self.f.values(self._ends)
        same = np.allclose(now, then, rtol=1e-5, atol=1e-5 * abs(then[0]), equal_nan=True)
        return not same and np.array_equal(now, self.f.values(self._ends))  # or it is random

    def _require_same_function(self) -> None:
        if self._function_has_changed():
            raise ValueError(
                f"The function {self.f.name} has changed since this run was made. If it reads "
                "a loop's variable w, bind that when you define it: lambda x, w=w: ..."
            )

    @cached_property
    def _start(self) -> Array:
        return self.xs[0, 0] if self.runs else self.xs[0]

    def _why_unknown(self, name: str) -> str:
        if self.f.no_minimiser:
            return f"This function has no minimiser, since {self.f.no_minimiser}."
        return f"Give it to the objective, or run on f.claim({name}=...)."

    def _need_every_iterate(self, what: str) -> None:
        if len(self.ks) <= self.n_steps:
            raise ValueError(
                f"{what} needs every iterate, and this history was thinned. Run with "
                "record_every=1, or work from the iterates kept in run.xs."
            )


def as_run(run: Any) -> Run:
    if not isinstance(run, Run):
        raise TypeError(f"run must be what a method returns, not {type(run).__name__}.")
    return run
