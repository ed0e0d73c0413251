"""Proposition 2: the shaded order cannot always implement."""

from cross_checks.claims import claim_test

test_the_order_oracle_rejects_shaded_orders = claim_test("proposition-2")
