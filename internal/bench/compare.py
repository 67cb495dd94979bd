"""Prints the table of docs/performance.md: Halley beside NumPy, in one run.

Usage, from the root of the checkout: HALLEY_TESTDATA=DIR python3 internal/bench/compare.py
Each side is timed as the best of three or more runs.
"""
import json
import os
import re
import subprocess
import sys
from pathlib import Path

HERE = Path(__file__).parent


def output(*command):
    return subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True).stdout


def halley(workload, tags, cores):
    text = output("go", "test", "./internal/bench", "-tags", tags, "-run", "^$", "-count", "3",
                  "-bench", f"^BenchmarkWorkload$/^{workload}$", "-cpu", str(cores))
    return min(float(ns) for ns in re.findall(r"([\d.]+) ns/op", text)) / 1e9


def duration(seconds):
    return f"{seconds:.3g} s" if seconds >= 1 else f"{seconds * 1000:.3g} ms"


if not os.environ.get("HALLEY_TESTDATA"):
    sys.exit("set HALLEY_TESTDATA; docs/contributing.md says what it holds")
data = Path(os.environ["HALLEY_TESTDATA"]) / "data"
cores = os.cpu_count()
print(f"| Workload | NumPy | Vector, {cores} cores | Vector, 1 core | Pure Go, {cores} cores | Pure Go, 1 core |")
print("|---|---|---|---|---|---|")
for workload in ("book", "provisions", "report", "basicterm", "fit", "bootstrap", "claims", "runoff", "portfolio"):
    baseline = "book" if workload in ("provisions", "report") else workload  # NumPy's best estimate alone
    numpy = json.loads(output(sys.executable, HERE / "baselines.py", data, baseline))[baseline]
    times = [halley(workload, tags, n) for tags in ("", "purego") for n in (cores, 1)]
    cells = [f"{duration(t)}, **{numpy / t:.3g}×**" for t in times]
    print(f"| `{workload}` | {duration(numpy)} | " + " | ".join(cells) + " |", flush=True)
