"""Proposition 4: ex-post IR costs no revenue."""

from cross_checks.claims import claim_test

test_on_every_outcome = claim_test("proposition-4")
