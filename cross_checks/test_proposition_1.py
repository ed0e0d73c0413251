"""Proposition 1: any valid shading will do."""

from cross_checks.claims import claim_test

test_any_shading = claim_test("proposition-1")
