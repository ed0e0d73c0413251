import json
import shutil
import signal
import subprocess
import sys
import threading
import time
from pathlib import Path

import pytest

import flowborder as fb
from flowborder.validation import CLAIMS, FORM_KINDS, NotApplicable, random_form
from tests.helpers import EXAMPLE_THREE, ROOT, command

CLAIM = ["theorem-1", "unshaded-threshold"]


def test_every_claim_holds_and_none_is_vacuous():
    report = fb.validate(instances=15, seed=5)
    assert report.holds is True
    assert {claim.name: claim.held for claim in report.claims} == dict.fromkeys(
        list(CLAIMS)[:-1], 15
    )
    assert set(report.claims[0].kinds) == set(FORM_KINDS)
    assert set(report.claims[0].verdicts) == {"feasible", "infeasible"}


@pytest.mark.parametrize("seed", range(30))
def test_kinds_are_what_they_say(seed):
    def load(kind):
        return fb.oracles.exhaustive(random_form(seed, kind)).load

    assert load("interior") < 0.96
    assert load("face") == load("corner") == 1
    assert 0.999 < load("hair-inside") < 1 < load("hair-outside") < 1.001


def test_a_false_claim_is_refuted_shrunk_and_saved():
    report = fb.validate("unshaded-threshold", out="found")
    assert report.holds is False
    assert min(sum(map(len, each.problem.types)) for each in report.counterexamples) == 4
    for each in report.counterexamples:
        assert fb.read(each.path) == each.problem
        assert not fb.oracles.exhaustive(each.problem).feasible
    assert command("validate", "--claim", CLAIM[1], "--replay", each.path).returncode == 1
    assert command("validate", "--claim", CLAIM[0], "--replay", each.path).returncode == 0


def test_conjectures_about_markets_shrink_too():
    def one_bidder_pays_nothing(market):
        return fb.optimal_auction(market).revenue == 0

    found = fb.validate(one_bidder_pays_nothing, problems="markets", instances=1).counterexamples
    assert (found[0].problem.values, found[0].problem.counts) == ((((1,),),), (1,))


def test_a_vacuous_run_is_no_answer():
    def never(form):
        raise NotApplicable

    report = fb.validate(never, instances=5)
    assert (report.holds, report.claims[0].skipped) == (None, 5)


def test_a_crash_is_a_finding():
    report = fb.validate(lambda form: 1 / 0, instances=1)
    assert "ZeroDivisionError" in report.counterexamples[0].reason


def test_workers_change_no_finding():
    alone, shared = (fb.validate(CLAIM, instances=230, workers=k) for k in (1, 2))
    assert alone.to_dict() == shared.to_dict()


def test_an_interrupted_run_resumes():
    def interrupt(report):
        if report.done >= 100:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        fb.validate(CLAIM, instances=230, out="run", progress=interrupt)
    reports = []
    resumed = fb.validate(CLAIM, instances=230, out="run", progress=reports.append)
    assert reports[0].done == 150
    shutil.rmtree("run")
    assert resumed == fb.validate(CLAIM, instances=230, out="run")


def test_a_killed_run_resumes():
    arguments = ["validate", "--claim", "theorem-1", "--instances", "1500", "--json"]
    with subprocess.Popen(
        [sys.executable, "-m", "flowborder", *arguments, "--out", "run"]
    ) as process:
        while not Path("run/campaign.json").exists() and process.poll() is None:
            time.sleep(0.01)
        process.send_signal(signal.SIGKILL)
    assert 0 < json.loads(Path("run/campaign.json").read_text())["done"] < 1500
    resumed = json.loads(command(*arguments, "--out", "run").stdout)
    assert resumed == fb.validate("theorem-1", instances=1500).to_dict()


def test_another_campaigns_folder_is_left_alone():
    fb.validate("theorem-1", instances=5, out="run")
    before = Path("run/campaign.json").read_text()
    for options, message in ({"seed": 1}, "other seed"), ({"instances": 2}, "5 instances already"):
        with pytest.raises(fb.InputError, match=message):
            fb.validate("theorem-1", **{"instances": 5, "out": "run", **options})
    assert Path("run/campaign.json").read_text() == before
    Path("run/campaign.json").write_text(before[:-30])
    with pytest.raises(fb.InputError, match="damaged"):
        fb.validate("theorem-1", out="run")


def test_a_version_1_campaign_resumes():
    shutil.copytree(ROOT / "tests/samples/campaign_version_1", "run")
    reports = []
    report = fb.validate("theorem-1", instances=30, out="run", progress=reports.append)
    assert (report, len(reports)) == (fb.validate("theorem-1", instances=30), 1)


def test_a_cluster_that_loses_a_worker():
    from distributed import LocalCluster

    options = {"host": "127.0.0.1", "dashboard_address": None, "scheduler_port": 0}
    with LocalCluster(n_workers=0, processes=True, **options) as cluster:
        address = cluster.scheduler_address
        line = [sys.executable, "-m", "distributed.cli.dask_worker", address, "--no-nanny"]
        line += ["--nthreads", "1", "--host", "127.0.0.1", "--no-dashboard"]
        workers = [subprocess.Popen(line, stderr=subprocess.DEVNULL) for _ in range(2)]

        def kill_one(report):
            if report.done >= 100:
                workers[0].kill()

        try:
            cluster.wait_for_workers(2, timeout=120)
            report = fb.validate(CLAIM, instances=600, scheduler=address, progress=kill_one)
            assert workers[0].poll() == -signal.SIGKILL
        finally:
            for worker in workers:
                worker.kill()
                worker.wait()
    assert report == fb.validate(CLAIM, instances=600)


def test_a_conjecture_from_a_file_runs_on_workers():
    Path("mine.py").write_text(
        "LIMIT = 1\ndef modest(form):\n    return max(form.counts) <= LIMIT\n"
    )
    done = command("validate", "--claim", "mine.py:modest", "--instances", 30, "--workers", 2)
    assert done.returncode == 1
    assert "2 bidders with probabilities 1 and allocations 0" in done.stdout


def test_crosscheck_names_what_it_skipped():
    report = fb.crosscheck(fb.read("data/timber_win_rates.csv"))
    assert (report.agree, report.skipped) == (True, ("expost",))
    assert "28,561 profiles" in str(report)
    assert fb.crosscheck(fb.read("data/graded_market.json")).skipped == ("myerson",)


def test_crosscheck_with_no_oracle_is_no_answer():
    assert fb.crosscheck(fb.ReducedForm([[0.5, 0.5]], [[1, 0]], [10**9])).agree is None


def test_crosscheck_compares_violations_and_not_only_verdicts(monkeypatch):
    monkeypatch.setattr(fb.CheckResult, "violation", property(lambda self: 1))
    assert fb.crosscheck(EXAMPLE_THREE).agree is False


def test_a_conjecture_that_cannot_travel_is_refused():
    lock = threading.Lock()
    with pytest.raises(fb.InputError, match="cannot be sent to workers"):
        fb.validate(lambda form: bool(lock), workers=2)
