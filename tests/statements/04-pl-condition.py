"""How this chapter's statements are tested: see docs/checks.md."""

import numpy as np
from inequalities import Inequality


def distances_to_a_floor(rng):
    """A trough of curvatures μ and L, whose minimisers fill the third axis."""
    for mu, L in np.sort(rng.uniform(0.2, 3, (10, 2))):
        for x in rng.normal(size=3) * [[1, 0, 1], [1, 1, 1]]:
            gap, distance = (mu * x[0] ** 2 + L * x[1] ** 2) / 2, np.hypot(x[0], x[1])
            values = {"f(x)": 0.4 + gap, "f^*": 0.4, r"\operatorname{dist}(x)": distance}
            yield values | {r"\mu": mu}


def compositions(rng):
    """With g = ν‖·‖²/2, the PL constant is the least curvature that is not zero."""
    for nu in rng.uniform(0.2, 3, 10):
        A = rng.normal(size=(2, 4))
        least = np.linalg.eigvalsh(nu * A.T @ A)[2]
        yield {r"\mu": least, r"\nu": nu, "s_+": np.linalg.svd(A, compute_uv=False)[-1]}


def last_steps(rng):
    """On λx²/2 + x⁴, a step from so near 0 that only the Hessian there is felt."""
    for curvature, eta in rng.uniform(0.2, 1.4, (10, 2)):
        factor = abs(1e-9 - eta * (curvature * 1e-9 + 4e-27)) / 1e-9
        yield {"q": factor, r"\max_i": 1, r"\eta": eta, r"\lambda_i": curvature}


INEQUALITIES = {
    "local-vs-global-rate": Inequality(cases=last_steps, claim="q = {display}"),
    "pl-condition": Inequality(),
    "pl-quadratic-growth": Inequality(cases=distances_to_a_floor),
    "pl-composition": Inequality(cases=compositions),
}
HYPOTHESES = {
    "invex-characterisation": ["differentiable"],
    "sc-implies-pl": ["strongly convex", r"$\mu$-PL", "every PL function"],
    "local-vs-global-rate": ["continuous second derivatives", "positive definite"],
    "pl-quadratic-growth": ["smooth", "PL"],
    "pl-composition": ["strongly convex", "nonzero", "PL"],
    "pl-logistic-local": ["never PL", "has a minimiser", "separable"],
}
