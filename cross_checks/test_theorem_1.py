"""Theorem 1: the shaded chain decides feasibility."""

from cross_checks.claims import claim_test

test_against_the_flow = claim_test("theorem-1")
test_against_every_inequality = claim_test("exhaustive")
