"""What several test files need."""

import itertools
import json
import math
import subprocess
import sys
from fractions import Fraction
from pathlib import Path

import flowborder as fb

ROOT = Path(__file__).parent.parent
KNOWN = json.loads((ROOT / "data" / "known_answers.json").read_text())
KNOWN_FORMS = [case for case in KNOWN if "feasible" in case]
KNOWN_MARKETS = [case for case in KNOWN if "revenue" in case]
BUILDERS = [fb.implement, fb.decompose, fb.global_ordering]

EXAMPLE_THREE = fb.ReducedForm([["1/8", "7/8"], [0.5, 0.5]], [["5/8", 0], [1, 0.75]])


def name(case):
    return case["name"]


def read_case(case):
    Path("case.json").write_text(json.dumps(case["problem"]))
    return fb.read("case.json")


def read_text(text, encoding="utf-8", **options):
    Path("input.csv").write_bytes(text.encode(encoding))
    return fb.read("input.csv", **options)


def command(*arguments, stdin=None, module="flowborder", flags=()):
    line = [sys.executable, *flags, "-m", module, *map(str, arguments)]
    return subprocess.run(line, input=stdin, capture_output=True, text=True, timeout=300)


def brute_force(form):
    """The violation and the load, over every set of types."""
    pairs = [(i, t) for i, row in enumerate(form.probabilities) for t in range(len(row))]
    violation = load = Fraction(0)
    for size in range(1, len(pairs) + 1):
        for chosen in itertools.combinations(pairs, size):
            promised, available = sides(form, chosen)
            violation = max(violation, promised - available)
            load = max(load, promised / available) if available else load
    return violation, load


def sides(form, chosen):
    p, counts = form.probabilities, form.counts
    promised = sum(counts[i] * p[i][t] * form.allocations[i][t] for i, t in chosen)
    outside = [1 - sum(p[i][t] for j, t in chosen if j == i) for i in range(len(p))]
    return promised, 1 - math.prod(map(pow, outside, counts))


def scaled(form, factor):
    allocations = [[x * factor for x in row] for row in form.allocations]
    return fb.ReducedForm(form.probabilities, allocations, form.counts)


def largest_miss(rule, form):
    pairs = zip(rule.reduced_form().allocations, form.allocations, strict=True)
    return max(abs(a - b) for rows in pairs for a, b in zip(*rows, strict=True))
