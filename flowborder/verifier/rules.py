"""Certificates of the kind "rule": the reduced form is recomputed from the rule alone.

A rule that passes gives the item to at most one bidder on every profile, by its very shape. So
this proof of feasibility rests on no theorem.
"""

from fractions import Fraction
from typing import Any

from .lotteries import lottery_form
from .problem import Matrix, Problem
from .reading import array, choice, fields, number, numbers, require, show
from .tournaments import tournament_form

NAMES = {
    "tournament": "a knockout tournament",
    "hierarchies": "a lottery over at most N + 1 strict hierarchies, ordered as the allocations",
    "ironings": "a lottery over at most N + 1 ironings of one order",
    "lottery": "a lottery over hierarchies",
    "hierarchy": "a hierarchy",
}


def verify_rule(problem: Problem, claim: Any, proof: Any) -> list[str]:
    method, tolerance, misses = fields(claim, "the claim", "method", "tolerance", "misses")
    method, tolerance = choice(method, "the method", *NAMES), number(tolerance, "the tolerance")
    misses = numbers(misses, "the misses", len(problem.tables))
    rules = array(fields(proof, "the proof", "rules")[0], "the rules", len(problem.tables))
    require(0 <= min(misses) <= max(misses) <= tolerance, "a miss is outside the tolerance")
    for table, rule, miss in zip(problem.tables, rules, misses, strict=True):
        check_induces(problem, table, method, rule, miss)
    how = f"to within {show(max(misses))} in every allocation" if any(misses) else "exactly"
    each = "The rule of each item" if len(rules) > 1 else "The rule"
    return [
        f"{each} is {NAMES[method]}.",
        f"It never gives an item away twice, and induces the form ({problem.size()}) {how}.",
    ]


def check_induces(problem: Problem, table: Matrix, method: str, rule: Any, miss: Fraction) -> None:
    if method == "tournament":
        induced = tournament_form(problem, rule)
    else:
        induced = lottery_form(problem, table, method, rule)
    for (i, t), (top, bottom) in zip(problem.pairs(), induced, strict=True):
        if not problem.probabilities[i][t]:
            require(
                abs(table[i][t]) <= miss,
                f"{problem.name(i, t)} is impossible, yet has an allocation",
            )
            if method in ("lottery", "hierarchy"):
                continue  # a rule made by hand may rank it anywhere
        # Cross-multiplied, since reducing numbers this long would take most of the time.
        stated = table[i][t]
        distance = abs(top * stated.denominator - stated.numerator * bottom)
        if distance * miss.denominator > miss.numerator * bottom * stated.denominator:
            require(False, f"the rule does not give {problem.name(i, t)} its stated allocation")
