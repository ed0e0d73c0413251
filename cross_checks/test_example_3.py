"""Example Three: without shading, every common threshold can pass on an infeasible form."""

import flowborder as fb
from flowborder.validation.claims import BY_NAME


def test_the_papers_form_refutes_the_unshaded_condition():
    form = fb.read("data/example_three.csv")
    assert BY_NAME["unshaded-threshold"].outcome(form).status == "failed"
    assert BY_NAME["proposition-1"].outcome(form)[:2] == ("held", "infeasible")
