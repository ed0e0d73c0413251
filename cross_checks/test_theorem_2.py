"""Theorem 2: ironings of one global order."""

from cross_checks.claims import claim_test

test_on_every_profile_and_by_the_order_oracle = claim_test("theorem-2")
