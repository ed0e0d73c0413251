"""Example Two: two equally likely types need two inequalities."""

from cross_checks.claims import claim_test

test_two_inequalities_suffice = claim_test("example-2")
