"""Prints the table of docs/performance.md: Halley beside NumPy, in one run.

Usage, from the root of the checkout: HALLEY_TESTDATA=DIR python3 internal/bench/compare.py [WORKLOAD...]
The sides take turns for three rounds. A round passes through all workloads, so that a noisy minute spoils only one.
In each, baselines.py gives the best of three to ten runs, and Halley the best of three, each the mean of as many
operations as fit in a fifth of a second. Workloads of a few milliseconds take five turns in a round.
Ten times the size is run once in a round.
"""
import json
import os
import re
import subprocess
import sys
from pathlib import Path

HERE = Path(__file__).parent
WORKLOADS = ("book", "provisions", "report", "basicterm", "fit", "bootstrap", "runoff", "claims", "portfolio")
ROUNDS = 3
TURNS = {"basicterm": 5, "fit": 5, "portfolio": 5}


def output(*command):
    return subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True).stdout


def halley(benchmark, workload, tags, cores, runs=3):
    text = output("go", "test", "./internal/bench", "-tags", tags, "-run", "^$", "-timeout", "1h", "-cpu", str(cores),
                  "-bench", f"^Benchmark{benchmark}$/^{workload}$", "-benchtime", "0.2s", "-count", str(runs))
    return min(map(float, re.findall(r"([\d.]+) ns/op", text))) / 1e9


def numpy(workload):
    baseline = "book" if workload in ("provisions", "report") else workload  # its best estimate alone
    return json.loads(output(sys.executable, HERE / "baselines.py", data, baseline))[baseline]


def duration(seconds):
    return f"{seconds:.3g} s" if seconds >= 1 else f"{seconds * 1000:.3g} ms"


def one_turn(workload):
    return [numpy(workload)] + [halley("Workload", workload, tags, n) for tags in ("", "purego") for n in (cores, 1)]


if not os.environ.get("HALLEY_TESTDATA"):
    sys.exit("set HALLEY_TESTDATA; docs/contributing.md says what it holds")
data = Path(os.environ["HALLEY_TESTDATA"]) / "data"
cores = os.cpu_count()
rounds = {workload: [] for workload in sys.argv[1:] or WORKLOADS}
tenths = {workload: [] for workload in rounds}
for _ in range(ROUNDS):
    for workload, times in rounds.items():
        for _ in range(TURNS.get(workload, 1)):
            times.append(one_turn(workload))
            print(workload, *map(duration, times[-1]), sep=", ", file=sys.stderr)
        tenths[workload].append(halley("Tenfold", workload, "", cores, runs=1) / 10)
print(f"| Workload | NumPy | Halley | Vector, {cores} CPUs | Vector, 1 | Pure Go, {cores} | Pure Go, 1 | Ten times the size |")
print("|---|---|---|---|---|---|---|---|")
for workload, measured in rounds.items():
    baseline, *times = map(min, *measured)
    ratios = " | ".join(f"{baseline / t:.3g}×" for t in times + [min(tenths[workload])])
    print(f"| `{workload}` | {duration(baseline)} | {duration(times[0])} | {ratios} |", flush=True)
