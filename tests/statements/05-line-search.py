"""How this chapter's statements are tested: see docs/checks.md."""

from inequalities import Inequality

import gdlib as gd


def shortest_steps(rng):
    """On Lx²/2, a first trial that passes, and one that only just fails."""
    for L, c, beta in rng.uniform([0.2, 0.1, 0.1], [3, 0.9, 0.9], (10, 3)):
        for first in beta * (1 - c) / L, 2 * (1 - c) / L * (1 + 1e-12):
            rule = gd.steps.backtracking(c, beta, first)
            (eta,) = gd.gradient_descent(gd.problems.quadratic(L), 1, rule, 1).step_sizes
            values = {r"\eta_{\min}": eta, r"\eta_{\mathrm{init}}": first}
            yield values | {"L": L, "c": c, r"\beta": beta}


INEQUALITIES = {
    "armijo-threshold": Inequality(claim=r"f(x - \eta g) \le f(x) - c \eta \|g\|^2"),
    "backtracking-step-floor": Inequality(cases=shortest_steps),
}
HYPOTHESES = {
    "backtracking-step-floor": ["smooth", "backtracking"],
    "backtracking-convex-rate": ["with a minimiser"],
}
