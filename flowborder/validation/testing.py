"""What a claim is, and how one is put to one instance."""

from collections.abc import Callable
from random import Random
from typing import Any, NamedTuple

from ..model.errors import FlowborderError, LimitError


class NotApplicable(FlowborderError):
    """Raise this in a conjecture whose hypothesis does not hold. The instance counts as skipped."""


class Family(NamedTuple):
    """Instances of several kinds. `draw` takes a random source and a kind."""

    name: str
    kinds: tuple[str, ...]
    draw: Callable[[Random, str], Any]

    def instance(self, seed: int, index: int) -> tuple[str, Any]:
        """The kind and the problem, which depend on nothing but the arguments."""
        kind = self.kinds[index % len(self.kinds)]
        return kind, self.draw(Random(f"{seed} {index} {self.name}"), kind)


class Outcome(NamedTuple):
    """`status` is "held", "skipped" or "failed". `text` is the verdict, or the reason."""

    status: str
    text: str
    cause: str = ""  # the class of what was raised, which shrinking must preserve


class Claim(NamedTuple):
    """`test` returns the instance's verdict, or raises `AssertionError` to refute the claim."""

    name: str
    statement: str
    family: Family
    test: Callable[[Any], str]

    def outcome(self, problem: Any) -> Outcome:
        try:
            return Outcome("held", self.test(problem))
        except (NotApplicable, LimitError) as reason:
            return Outcome("skipped", str(reason))
        except AssertionError as reason:
            return Outcome("failed", str(reason) or "an assertion failed", "AssertionError")
        except Exception as error:
            return Outcome(
                "failed", f"it raised {type(error).__name__}: {error}", type(error).__name__
            )


def expect(condition: object, otherwise: str) -> None:
    """`assert`, but `python -O` cannot switch it off."""
    if not condition:
        raise AssertionError(otherwise)


def suppose(condition: object) -> None:
    if not condition:
        raise NotApplicable("the claim's hypothesis does not hold")


def verdict(feasible: bool) -> str:
    return "feasible" if feasible else "infeasible"
