"""Border's condition for identical bidders."""

from cross_checks.claims import claim_test

test_one_threshold_suffices = claim_test("symmetric")
