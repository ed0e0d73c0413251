"""Theorem 3 and Proposition 3: the LP over reduced forms finds the optimal auction."""

from cross_checks.claims import claim_test

test_against_the_ex_post_lp = claim_test("theorem-3")
test_against_myerson = claim_test("myerson")
