"""Exact answers about reduced-form auctions, with proofs that can be checked without it.

>>> import flowborder as fb
>>> fb.check(fb.ReducedForm([[0.5, 0.5]], [[0.75, 0.25]], counts=[2])).feasible
True
"""

from importlib import import_module
from typing import Any

# Names are imported when first used, so that a small command starts quickly.
_MODULES = {
    "model.errors": "FalseProofError FlowborderError InfeasibleError InputError LimitError "
    "SolverError",
    "model.forms": "MultiItemForm ReducedForm",
    "model.markets": "Market",
    "model.progress": "Progress",
    "border.check": "CheckResult check",
    "border.shading": "shaded_form",
    "border.continuous": "ContinuousResult check_continuous",
    "rules.bracket": "implement",
    "rules.hierarchy": "Hierarchy Lottery",
    "rules.rule": "Rule",
    "rules.peeling": "corner_hierarchy decompose",
    "rules.ordering": "global_ordering",
    "auction.optimal": "optimal_auction",
    "auction.mechanism": "Auction",
    "auction.auditing": "audit",
    "auction.builders": "market_from_distributions market_from_items market_from_samples",
    "files.reading": "read",
    "files.certificates": "load save verify",
    "display.plots": "plot",
    "validation.crosscheck": "crosscheck",
    "validation.campaign": "validate",
}
_HOMES = {name: module for module, names in _MODULES.items() for name in names.split()}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f".{_HOMES[name]}", __name__), name)
