"""Theorem 6: strict hierarchies."""

from cross_checks.claims import claim_test

test_on_every_profile = claim_test("theorem-6")
