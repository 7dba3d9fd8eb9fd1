"""Proximal methods on F = f + h, where h is convex: three rates for f alone carry over."""

from dataclasses import replace
from typing import Any

from gdlib.rates import descent, momentum
from gdlib.rates import hypotheses as h
from gdlib.rates._facts import OF_SMOOTH_PART
from gdlib.rates.rate import Rate


def _with_penalty(rate: Rate, method: str = "proximal_gradient", **changes: Any) -> Rate:
    """The same bound and constants, with F in place of f on the left."""
    changes["function_class"] = rate.function_class + ", plus a convex $h$"
    changes["quantity"] = replace(rate.quantity, latex=rate.quantity.latex.replace("f", "F"))
    return replace(rate, methods=(method,), readers=OF_SMOOTH_PART, **changes)


proximal_rate = _with_penalty(
    descent.gd_convex_rate,
    id="proximal-rate",
    title="The proximal gradient rate",
    tightness="Loose by the factor 2.",
)

proximal_contraction = _with_penalty(
    descent.gd_sc_contraction,
    id="proximal-contraction",
    title="Each proximal step contracts",
    tightness=r"Met with $h = 0$, by $\mu x^2/2$ or by $L x^2/2$.",
)

fista_rate = _with_penalty(
    momentum.nesterov_convex_rate,
    "fista",
    id="fista-rate",
    title="FISTA's rate",
    hypotheses=(h.convex, descent.ONE_OVER_L),
)
