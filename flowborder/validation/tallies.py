"""What a campaign has found so far, and the file from which it resumes."""

import hashlib
import json
from collections import Counter
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

from ..files.documents import dump
from ..model.errors import InputError
from ..model.paths import file_name, read_bytes, write_atomically
from .claims import BY_NAME
from .testing import Claim

FORMAT, VERSION = "flowborder-campaign", 1
KEPT_FAILURES = 3


class Tally(NamedTuple):
    """One claim's counts, and the indices of its first few failures."""

    statuses: Counter[str]
    kinds: Counter[str]
    verdicts: Counter[str]
    failures: list[int]

    @classmethod
    def empty(cls) -> "Tally":
        return cls(Counter(), Counter(), Counter(), [])

    def plus(self, later: "Tally") -> "Tally":
        return Tally(
            self.statuses + later.statuses,
            self.kinds + later.kinds,
            self.verdicts + later.verdicts,
            (self.failures + later.failures)[:KEPT_FAILURES],
        )


class State(NamedTuple):
    """The tallies of the instances from 0 up to `done`."""

    done: int
    tallies: list[Tally]


def run_batch(claims: Sequence[Claim], seed: int, start: int, stop: int) -> list[Tally]:
    tallies = [Tally.empty() for _ in claims]
    for index in range(start, stop):
        families = {claim.family.name: claim.family for claim in claims}
        instances = {name: family.instance(seed, index) for name, family in families.items()}
        for claim, tally in zip(claims, tallies, strict=True):
            kind, problem = instances[claim.family.name]
            outcome = claim.outcome(problem)
            tally.statuses[outcome.status] += 1
            tally.kinds[kind] += 1
            if outcome.status == "held":
                tally.verdicts[outcome.text] += 1
            elif outcome.status == "failed":
                tally.failures.append(index)
    return tallies


class Journal:
    """The whole state is replaced in one step, so no crash can count an instance twice."""

    def __init__(self, folder: Path, claims: Sequence[Claim], seed: int) -> None:
        self.path = folder / "campaign.json"
        self.heading = {
            "format": FORMAT,
            "version": VERSION,
            "seed": seed,
            "claims": [[c.name, c.family.name, _fingerprint(c)] for c in claims],
        }

    def save(self, state: State) -> None:
        tallies = [tally._asdict() for tally in state.tallies]
        write_atomically(
            self.path, dump({**self.heading, "done": state.done, "tallies": tallies}, 2)
        )

    def load(self) -> State | None:
        if not self.path.exists():
            return None
        name, data = file_name(self.path), read_bytes(self.path)
        try:
            saved: Any = json.loads(data)
            differing = [key for key, value in self.heading.items() if saved[key] != value]
            state = State(
                saved["done"], [_read_tally(each, saved["done"]) for each in saved["tallies"]]
            )
            if len(state.tallies) != len(saved["claims"]):
                raise ValueError
        except (ValueError, KeyError, TypeError, AttributeError, RecursionError):
            raise InputError(
                f"{name} is damaged, or is no campaign's file. Use another folder"
            ) from None
        if differing:
            raise InputError(
                f"{name} is of a campaign with other {' and '.join(differing)} than this one's. "
                "Repeat its command, or use another folder"
            )
        return state


def _fingerprint(claim: Claim) -> str | None:
    """Of a conjecture's code. A named claim is known by its name."""

    own = BY_NAME.get(claim.name) is claim
    return None if own else hashlib.sha256(claim.statement.encode()).hexdigest()[:16]


def _read_tally(saved: Any, done: int) -> Tally:
    statuses, kinds, verdicts = (Counter(dict(saved[key])) for key in Tally._fields[:3])
    numbers = [done, *statuses.values(), *kinds.values(), *verdicts.values(), *saved["failures"]]
    if not all(type(n) is int and 0 <= n <= done for n in numbers) or statuses.total() != done:
        raise ValueError
    return Tally(statuses, kinds, verdicts, list(saved["failures"]))
