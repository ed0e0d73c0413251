"""Observation 3: items are feasible one by one."""

from cross_checks.claims import claim_test

test_items_separate = claim_test("observation-3")
