"""A named claim as a Hypothesis test."""

from hypothesis import event, given
from hypothesis import strategies as st

from flowborder.validation.claims import BY_NAME


def claim_test(name):
    claim = BY_NAME[name]

    @given(st.sampled_from(claim.family.kinds), st.randoms(use_true_random=True))
    def test(kind, rng):
        outcome = claim.outcome(claim.family.draw(rng, kind))
        event(f"{kind}: {outcome.text}")
        assert outcome.status == "held", outcome.text

    return test
