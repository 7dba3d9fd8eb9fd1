"""How this chapter's statements are tested: see docs/checks.md."""

import known_functions
from inequalities import Inequality


def runs_on_a_parabola(rng):
    for curvature, eta, x0 in rng.uniform(0.2, 2, (10, 3)):
        x = x0
        for k in range(1, 4):
            x -= eta * curvature * x
            yield {r"\lambda": curvature, r"\eta": eta, "k": k, "x_0": x0, "x_k": x}


def short_steps(rng):
    for case in known_functions.cases(rng, {"smooth"}):
        yield case | {"p": -case["g"], r"\eta": 0.01}


INEQUALITIES = {
    "descent-direction": Inequality(cases=short_steps, slack=(4.55e-05,)),
    "step-size-regimes": Inequality(cases=runs_on_a_parabola),
    "convex-function": Inequality(),
    "convex-first-order": Inequality(),
}
HYPOTHESES = {
    "first-order-necessary": ["local minimiser", "interior", "differentiable"],
    "convex-first-order": ["differentiable", "open convex set"],
    "convex-stationary-global": ["a convex, differentiable", "strictly convex"],
    "convex-second-order": ["twice differentiable", "open convex set is convex"],
    "second-order-necessary": ["local minimiser", "interior", "twice differentiable"],
    "second-order-sufficient": ["continuous", "stationary", "positive definite"],
    "convex-operations": ["are convex"],
}
NOT_RATES = {r"f(x_k) - f^* \le q^k \Delta": "the definition of linear convergence"}
