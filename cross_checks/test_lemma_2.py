"""Lemma 2: a corner's hierarchy."""

from cross_checks.claims import claim_test

test_corners_are_in_shaded_order = claim_test("lemma-2")
