"""The book's convergence rates.

Each is in `ALL` under its label in the book, and is an attribute of this module too:
``ALL["gd-pl-rate"]`` is ``gd_pl_rate``.
"""

from collections.abc import Mapping
from importlib import import_module
from types import MappingProxyType

from gdlib.rates._conjecture import conjecture
from gdlib.rates.hypotheses import NotApplicable
from gdlib.rates.rate import BoundBroken, Rate, Verdict

_FAMILIES = "descent subgradient stochastic momentum proximal mirror newton adaptive"
ALL: Mapping[str, Rate] = MappingProxyType(
    {
        rate.id: rate
        for family in _FAMILIES.split()
        for rate in vars(import_module(f"gdlib.rates.{family}")).values()
        if isinstance(rate, Rate)
    }
)

__all__ = ["ALL", "BoundBroken", "NotApplicable", "Rate", "Verdict", "conjecture"]
__all__ += [label.replace("-", "_") for label in ALL]


def __getattr__(name: str) -> Rate:
    if name not in __all__:
        raise AttributeError(f"There is no rate {name!r}. gd.rates.ALL lists them.")
    return ALL[name.replace("_", "-")]


def __dir__() -> list[str]:
    return __all__
