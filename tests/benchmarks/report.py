"""The size of HTML reports, and the CPU time that they take beside matplotlib's own way to draw.

python tests/benchmarks/report.py [SOURCE ...]
"""

import io
import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import rngtest
from rngtest.render.json import to_json


def process_seconds(*arguments):
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    subprocess.run([sys.executable, "-m", "rngtest", *arguments], stdout=subprocess.DEVNULL, check=False)
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime


def plain_figure_seconds():
    """A line of 100 points on default axes, saved as SVG: the yardstick for one panel."""
    from matplotlib.figure import Figure

    times = []
    for _ in range(6):
        started = time.process_time()
        figure = Figure(layout="constrained")
        figure.add_subplot(xlabel="x", ylabel="y").plot(range(100))
        figure.savefig(io.StringIO(), format="svg")
        times.append(time.process_time() - started)
    return sorted(times)[3]


def main(sources):
    yardstick = plain_figure_seconds()
    print(f"One plain matplotlib figure: {yardstick:.3f} s")
    print(f"{'source':<12}{'panels':>8}{'size, kB':>10}{'CPU, s':>8}{'plain figures a panel':>24}")
    with tempfile.TemporaryDirectory() as folder:
        saved, page = Path(folder, "result.json"), Path(folder, "report.html")
        for source in sources:
            saved.write_text(to_json(rngtest.run(source, battery="quick").to_dict()))
            seconds = process_seconds("report", str(saved), "--html", str(page))
            panels = page.read_text("utf-8").count("<img ")
            size = page.stat().st_size / 1000
            print(f"{source:<12}{panels:>8}{size:>10.0f}{seconds:>8.2f}{seconds / panels / yardstick:>24.2f}")


if __name__ == "__main__":
    main(sys.argv[1:] or ["randu", "mt19937", "pcg64"])
