"""The flow oracle and the test bench."""

from functools import partial

import flowborder as fb

from .instances import mixture
from .isolation import isolated
from .measuring import Report, in_sorts, seconds


def _profiles(form: fb.ReducedForm) -> int:
    return fb.oracles.flow(form).profiles


def run(report: Report) -> None:
    report.table("The flow oracle and the test bench", "Case", "Measured", "Target")
    work = partial(_profiles, mixture(6, 10, 2))
    profiles, taken, memory = isolated(work)
    met = report.judge(taken <= 30 and memory <= 4, "≤ 30 s and 4 GB", work)
    report.row(f"Flow, {profiles:,} profiles", f"{in_sorts(taken)}, {memory:.1f} GB", met)
    campaign = partial(fb.validate, "theorem-1", instances=2000)
    rate = 2000 / seconds(campaign, 3)
    report.row(
        "`theorem-1` on one core",
        f"{rate:.0f} instances a second",
        report.judge(rate >= 500, "≥ 500", campaign),
    )
