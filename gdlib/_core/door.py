"""`method`: the door by which every generator of points becomes a method."""

import functools
import inspect
from collections.abc import Callable
from dataclasses import fields
from typing import Any, overload

from gdlib._core.arguments import Array, Map, Seed
from gdlib._core.driver import Steps
from gdlib._core.oracle import Finished, Oracle
from gdlib._core.recipe import BOOK, LongRun, Prepare, Recipe, Settings
from gdlib._core.traits import Traits
from gdlib.objective import Objective, start
from gdlib.run import Run

# With the types that a method's file needs, so that it has one place to look.
__all__ = ["Array", "Finished", "Map", "Objective", "Oracle", "Seed", "Settings", "Steps"]
__all__ += ["method"]

Method = Callable[..., Run]
_TAKEN = ("f", "x0", "max_steps", "stop", "options", *LongRun.__annotations__)
_TRAITS = [trait.name for trait in fields(Traits) if trait.name != "in_book"]


@overload
def method(generator: Callable[..., Any], /) -> Method: ...
@overload
def method(*, prepare: Prepare | None = None, **traits: Any) -> Callable[[Any], Method]: ...
def method(generator: Any = None, /, *, prepare: Prepare | None = None, **traits: Any) -> Any:
    """Turn a generator of points into a method like the built-in ones.

    The generator takes `f`, the start `x`, and any arguments of its own. It yields each new
    point, or the pair (point, step size). It may edit x in place, and may end by itself. The
    method takes `f`, `x0`, those arguments, `max_steps`, `stop` and the options for long runs.

    Parameters
    ----------
    prepare
        A function of (f, x, settings) that checks the method's own arguments before the run,
        and may replace them in the dict `settings`. It may return a dict of further traits.
    **traits
        ``title`` names it in legends. ``inertia=0`` says that it can go nowhere from a zero
        gradient, which then ends the run. ``sampled=True`` spares it full evaluations of f.
        ``answer_is_best=True`` has its rate measured on the lowest value so far. ``project``
        is the projection onto a set that it stays in.

    Examples
    --------
    >>> import gdlib as gd
    >>> @gd.method
    ... def halving(f, x, step):
    ...     while True:
    ...         x = x - step * f.gradient(x)
    ...         yield x
    ...         step /= 2
    >>> halving(gd.problems.quadratic(1), 1, step=0.5, max_steps=2).xs.ravel()
    array([1.   , 0.5  , 0.375])
    """
    for unknown in traits.keys() - _TRAITS:
        raise TypeError(f"{unknown} is no trait of a method. Choose from {', '.join(_TRAITS)}.")
    if generator is None:
        return functools.partial(method, prepare=prepare, **traits)
    name = getattr(generator, "__name__", "method")
    _check_generator(name, generator)
    in_book = getattr(generator, "__module__", "").startswith("gdlib.methods.")
    traits.setdefault("title", name.replace("_", " ").strip())
    recipe = Recipe(name, generator, Traits(**traits, in_book=in_book), prepare)
    if in_book:
        BOOK[name] = recipe

    @functools.wraps(generator)
    def run_it(*given: Any, **named: Any) -> Run:
        settings = recipe.bind(*given, **named)
        outer, x0, options = (settings.pop(key) for key in ("f", "x0", "options"))
        options |= {key: settings.pop(key) for key in ("max_steps", "stop")}
        f, x = start(outer.objective if isinstance(outer, Oracle) else outer, x0)
        run = recipe.plan(f, x, settings).carry_out(Run._recorded, **options)
        if isinstance(outer, Oracle):  # one method has called another, and pays for it
            values, gradients = outer.value_memo, outer.gradient_memo
            (values.payer or values).calls += run.value_calls[-1]
            (gradients.payer or gradients).calls += run.gradient_calls[-1]
        return run

    run_it.__signature__, run_it._recipe = recipe.signature, recipe  # type: ignore[attr-defined]
    return run_it


def _check_generator(name: str, generator: Any) -> None:
    if not inspect.isgeneratorfunction(generator):
        raise TypeError(
            f"{name} must be a generator function: write `yield x` after each step, "
            "in place of returning the points."
        )
    parameters = list(inspect.signature(generator).parameters.values())
    if len(parameters) < 2 or any(p.kind > p.POSITIONAL_OR_KEYWORD for p in parameters[:2]):
        raise TypeError(f"{name} must take f and x first: def {name}(f, x, ...).")
    for p in parameters[2:]:
        if p.name in _TAKEN:
            raise TypeError(
                f"{name} has an argument named {p.name}, which every method takes already. "
                "Drop it, since gdlib sees to that, or give it another name."
            )
        if p.kind not in (p.POSITIONAL_OR_KEYWORD, p.KEYWORD_ONLY):
            raise TypeError(f"{name} must take each argument by a name of its own, not {p}.")
