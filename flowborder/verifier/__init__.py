"""Checks flowborder's certificates with the standard library alone.

Copy this folder anywhere, and run `python -m verifier CERTIFICATE` beside it.
"""

from .certificate import FORMAT, VERSION, Outcome, verify_document
from .reading import Malformed, TooLarge, parse

__all__ = ["FORMAT", "VERSION", "Malformed", "Outcome", "TooLarge", "parse", "verify_document"]
