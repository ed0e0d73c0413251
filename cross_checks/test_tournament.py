"""The tournament induces every feasible form."""

from cross_checks.claims import claim_test

test_on_every_profile = claim_test("tournament")
