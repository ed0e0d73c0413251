"""Certificates of the kind "check".

Infeasibility is proved by one violated inequality. Feasibility, the load and the violation rest on
Theorem 1: the chain given must be a shaded order, and then its prefixes are all that matter.
"""

from collections.abc import Iterator
from fractions import Fraction
from typing import Any

from .inequality import GrowingSet
from .problem import Matrix, Problem
from .reading import array, boolean, choice, fields, index, number, require, show

_ZERO, _ONE = Fraction(0), Fraction(1)


def verify_check(problem: Problem, claim: Any, proof: Any) -> list[str]:
    keys = "feasible", "tolerance", "violation", "load"
    feasible, tolerance, violation, load = fields(claim, "the claim", *keys)
    feasible, tolerance = boolean(feasible, "feasible"), number(tolerance, "the tolerance")
    violation = None if violation is None else number(violation, "the violation")
    load = None if load is None else number(load, "the load")
    chains, witness = fields(proof, "the proof", "chains", "witness")
    require(min(tolerance, violation or 0, load or 0) >= 0, "a claimed figure is negative")
    require(feasible == (witness is None), "an infeasible form has a witness, and no other does")

    # Each test says that promised <= weight * available + margin on every set.
    tests = {}
    if violation is not None:
        tests["violation"] = _ONE, violation
    if load is not None:
        tests["load"] = load, _ZERO
    if feasible:
        tests["verdict"] = 1 + tolerance, _ZERO
    reached = {name for name, figure in (("violation", violation), ("load", load)) if figure == 0}
    for table, chain in zip(
        problem.tables, array(chains, "chains", len(problem.tables)), strict=True
    ):
        for prefix in _prefixes(problem, table, chain):
            for name, test in tests.items():
                sign = prefix.compare(*test)
                require(
                    sign <= 0, f"a set of types is promised more than the claimed {name} allows"
                )
                if sign == 0:
                    reached.add(name)
    for name in sorted(tests.keys() - reached - {"verdict"}):
        require(False, f"no set of types reaches the claimed {name}")

    allowing = f" at tolerance {show(tolerance)}" if tolerance else ""
    if feasible:
        _check_bounds(problem, tolerance)
        proved = [f"The reduced form ({problem.size()}) is feasible{allowing}, by Theorem 1."]
    else:
        reason = _check_witness(problem, witness, tolerance)
        proved = [f"The reduced form ({problem.size()}) is infeasible{allowing}: {reason}."]
    figures = ("violation", violation), ("load", load)
    return proved + [
        f"Its {name} is {show(value)}." for name, value in figures if value is not None
    ]


def _prefixes(problem: Problem, table: Matrix, chain: Any) -> Iterator[GrowingSet]:
    """Check that `chain` is a shaded order, and yield each prefix that ends a run of equals."""
    pairs = problem.pairs()
    order = [pairs[index(k, len(pairs), "a position")] for k in array(chain, "a chain")]
    needed = {(i, t) for i, t in pairs if problem.probabilities[i][t] and table[i][t] > 0}
    require(
        len(order) == len(needed) and set(order) == needed,
        "a chain must list each possible type with a positive allocation once",
    )
    prefix, run, last_key = GrowingSet(problem.counts), None, None
    weakest: dict[int, Fraction] = {}
    for i, t in order:
        allocation = table[i][t]
        if run != (i, allocation):
            if run is not None:
                yield prefix
            key = allocation * prefix.outside.get(i, _ONE)
            if allocation > weakest.get(i, allocation) or (last_key is not None and key > last_key):
                require(False, f"the chain is not in shaded order at {problem.name(i, t)}")
            run, last_key, weakest[i] = (i, allocation), key, allocation
        prefix.include(i, problem.probabilities[i][t], allocation)
    if run is not None:
        yield prefix


def _check_bounds(problem: Problem, tolerance: Fraction) -> None:
    for table in problem.tables:
        for i, t in problem.pairs():
            if table[i][t] < -tolerance:
                require(False, f"{problem.name(i, t)} has a negative allocation")
            if not problem.probabilities[i][t] and table[i][t] > tolerance:
                require(False, f"{problem.name(i, t)} is impossible, yet has an allocation")


def _check_witness(problem: Problem, witness: Any, tolerance: Fraction) -> str:
    keys = "kind", "item", "types", "promised", "available"
    kind, item, types, promised, available = fields(witness, "the witness", *keys)
    kind = choice(kind, "the witness's kind", "border", "negative", "impossible")
    table = problem.tables[index(item, len(problem.tables), "the witness's item")]
    types = [
        problem.pair(pair, "a witness's entry") for pair in array(types, "the witness's types")
    ]
    promised = number(promised, "promised")
    available = None if available is None else number(available, "available")
    require(len(set(types)) == len(types), "the witness lists a type twice")
    if kind != "border":
        require(len(types) == 1 and available == 0, "a bound is on one type, with 0 available")
        ((i, t),) = types
        size = -table[i][t] if kind == "negative" else table[i][t]
        require(promised == size > tolerance, "the witness's allocation is not as stated")
        if kind == "negative":
            return f"{problem.name(i, t)} has a negative allocation"
        require(not problem.probabilities[i][t], "the witness's type is not impossible")
        return f"{problem.name(i, t)} has probability 0 and a positive allocation"
    chosen = GrowingSet(problem.counts)
    for i, t in types:
        chosen.include(i, problem.probabilities[i][t], table[i][t])
    require(chosen.promised() == promised, "the witness's types are not promised what it states")
    require(chosen.compare(1 + tolerance, _ZERO) > 0, "the witness's inequality is not violated")
    chance = "a smaller probability"
    if available is not None:
        require(not chosen.compare_absent(1 - available), "the witness misstates what is available")
        chance = f"probability {show(available)}"
    return (
        f"a set of {len(types):,} of its types is promised an item with probability "
        f"{show(promised)}, and shows up with {chance}"
    )
