"""Timing, and the report that the benchmarks write to."""

import cProfile
import gc
import io
import pstats
import time
from collections.abc import Callable, Sequence
from functools import cache
from pathlib import Path

import numpy as np

Work = Callable[[], object]


def seconds(work: Work, repeats: int = 1) -> float:
    """The best of `repeats` runs."""
    return min(side_by_side([work], 1)[0] for _ in range(repeats))


def side_by_side(works: Sequence[Work], repeats: int) -> list[float]:
    """The best time of each. They take turns, so that a noisy spell hits them alike."""
    best = [float("inf")] * len(works)
    for _ in range(repeats):
        for k, work in enumerate(works):
            gc.collect()
            start = time.perf_counter()
            work()
            best[k] = min(best[k], time.perf_counter() - start)
    return best


@cache
def _million() -> np.ndarray:
    return np.random.default_rng(0).random(10**6)


def one_sort() -> object:
    """The baseline: one `numpy.argsort` of a million floats."""
    return np.argsort(_million())


@cache
def sort_seconds() -> float:
    return seconds(one_sort, 7)


def in_sorts(taken: float) -> str:
    return f"{taken:.3g} s ({taken / sort_seconds():,.3g} sorts)"


class Report:
    """Markdown on standard output and in a file, and growth curves in a picture."""

    def __init__(self, folder: Path) -> None:
        self.folder, self.lines = folder, list[str]()
        self.curves: dict[str, list[tuple[int, float]]] = {}
        self._profiles: list[str] = []

    def say(self, line: str = "") -> None:
        print(line, flush=True)
        self.lines.append(line)

    def table(self, title: str, *columns: str) -> None:
        self.finish_table()
        self.say(f"\n### {title}\n")
        self.row(*columns)
        self.say("|" + "---|" * len(columns))

    def row(self, *cells: object) -> None:
        self.say("| " + " | ".join(map(str, cells)) + " |")

    def judge(self, met: bool, target: str, work: Work | None = None) -> str:
        """A miss is followed by the profile of `work`."""
        if not met and work:
            profile, out = cProfile.Profile(), io.StringIO()
            profile.runcall(work)
            pstats.Stats(profile, stream=out).strip_dirs().sort_stats("tottime").print_stats(6)
            self._profiles.append(
                f"\nProfile of the miss of {target}:\n```\n{out.getvalue().strip()}\n```"
            )
        return f"{target}: {'met' if met else '**missed**'}"

    def point(self, curve: str, types: int, taken: float) -> None:
        self.curves.setdefault(curve, []).append((types, taken / sort_seconds()))

    def finish_table(self) -> None:
        while self._profiles:
            self.say(self._profiles.pop(0))

    def save(self) -> None:
        from matplotlib.figure import Figure

        self.finish_table()
        self.folder.mkdir(exist_ok=True)
        (self.folder / "benchmarks.md").write_text("\n".join(self.lines) + "\n")
        if self.curves:
            figure = Figure((9, 5), layout="constrained")
            ax = figure.subplots()
            for name, points in self.curves.items():
                ax.loglog(
                    *zip(*points, strict=True), "o--" if "oracle" in name else "o-", label=name
                )
            ax.set(xlabel="types in all", ylabel="time, in sorts of a million floats")
            ax.grid(alpha=0.3)
            figure.legend(loc="outside right upper", frameon=False)
            figure.savefig(self.folder / "growth.png", dpi=110)
