"""The envelope that every certificate shares."""

from typing import Any, NamedTuple

from .auctions import verify_auction
from .feasibility import verify_check
from .problem import read_problem
from .reading import FalseProof, Malformed, choice, fields
from .rules import verify_rule

FORMAT = "flowborder-certificate"
VERSION = 1

_KINDS = {"check": verify_check, "rule": verify_rule, "auction": verify_auction}


class Outcome(NamedTuple):
    """`message` says what was proved, or why the proof is false."""

    valid: bool
    kind: str
    message: str

    def to_dict(self) -> dict[str, Any]:
        return self._asdict()

    def __bool__(self) -> bool:
        return self.valid

    def __str__(self) -> str:
        return f"{'Valid' if self.valid else 'False proof'}: {self.message}"


def verify_document(document: Any) -> Outcome:
    """Check parsed JSON. Raises `Malformed` or `TooLarge` where there is no verdict."""
    if not isinstance(document, dict) or document.get("format") != FORMAT:
        raise Malformed("it is not a flowborder certificate")
    version = document.get("version")
    if type(version) is not int or version != VERSION:
        raise Malformed(
            f"its format version is {version!r:.20}, and this verifier knows only version {VERSION}"
        )
    keys = "format", "version", "kind", "problem", "claim", "proof"
    _, _, kind, problem, claim, proof = fields(document, "a certificate", *keys)
    kind = choice(kind, "the certificate's kind", *_KINDS)
    try:
        proved = _KINDS[kind](read_problem(problem, market=kind == "auction"), claim, proof)
    except FalseProof as error:
        return Outcome(False, kind, f"{error}.")
    return Outcome(True, kind, "\n".join(proved))
