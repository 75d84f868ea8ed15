"""The speed and memory of whole runs on a file in the page cache, and what the same batteries catch.

python -m tests.benchmarks.streaming [speed] [detection] [--size 8GiB] [--rounds 3]

The peer is PractRand's `RNG_test` if it is on PATH, and otherwise `ent`, which only gives a scale.
"""

import argparse
import json
import os
import resource
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

from rngtest.notation.specs import parse_size
from rngtest.notation.wording import size_text
from tests.benchmarks.weakened import WEAKENED, built_in
from tests.catalogue import UNSTRUCTURED

RNGTEST = [sys.executable, "-m", "rngtest"]
PRACTRAND = shutil.which("RNG_test")
STANDARD = 256 << 20


def measured(command, stdin=os.devnull):
    """Seconds, the peak memory in MiB, the output, and CPU seconds."""
    # An installed package has its bytecode.
    env = {**os.environ, "PYTHONDONTWRITEBYTECODE": ""}
    started = time.perf_counter()
    with Path(stdin).open("rb") as source, tempfile.TemporaryFile() as out:
        child = subprocess.Popen(command, stdin=source, stdout=out, stderr=subprocess.DEVNULL, env=env)
        _, status, usage = os.wait4(child.pid, 0)
        child.returncode = os.waitstatus_to_exitcode(status)
        # A program that crashed would seem fast, and seem to have found nothing.
        if child.returncode not in (0, 1):
            sys.exit(f"{command[0]} ended with status {child.returncode}. Mend it, and run this again.")
        out.seek(0)
        seconds, cpu = time.perf_counter() - started, usage.ru_utime + usage.ru_stime
        return seconds, usage.ru_maxrss >> 10, out.read().decode(), cpu


def best(commands, stdin, rounds):
    """They take turns, so that a machine whose speed wanders treats them alike."""
    results = [[measured(command, stdin) for command in commands] for _ in range(rounds)]
    return [min(runs) for runs in zip(*results, strict=True)]


def practrand(size, bits=64, *, at_doublings=False):
    """It judges once, at the end; or at each doubling from 1 MiB on, as rngtest does."""
    amount = f"{size >> 20}MB"
    if at_doublings:
        return [PRACTRAND, f"stdin{bits}", "-tlmin", "1MB", "-tlmax", amount]
    return [PRACTRAND, f"stdin{bits}", "-tlmin", amount, "-tlmax", amount, "-tlmaxonly"]


def write_sound(path, size):
    source = np.random.SFC64(1)
    with path.open("wb") as file:
        for _ in range(size >> 20):
            file.write(source.random_raw(1 << 17).data)


def speed(folder, size, rounds):
    small, large = folder / "small.bin", folder / "large.bin"
    write_sound(small, STANDARD)
    write_sound(large, size)
    run = [*RNGTEST, "run", small]
    measured(run)
    once, often = (
        [*practrand(STANDARD, at_doublings=way), "-multithreaded"] if PRACTRAND else ["ent"]
        for way in (False, True)
    )
    standard, peer, peer_at_doublings, quick = best([run, once, often, [*run, "-b", "quick"]], small, rounds)
    long_peer = [*practrand(size), "-multithreaded"] if PRACTRAND else ["ent"]
    deep, long_peer = best([[*RNGTEST, "run", large, "-b", "deep"], long_peer], large, rounds)
    if not ("PASS" in standard[2] and "PASS" in deep[2]):
        sys.exit(f"Sound data did not pass:\n{standard[2]}\n{deep[2]}")
    name = "PractRand" if PRACTRAND else "ent"
    print(f"| job | rngtest | {name} | rngtest, CPU | {name}, CPU | our memory |\n{'| --- ' * 6}|")
    for job, ours, theirs in [
        (f"`deep` on {size_text(size)}", deep, long_peer),
        ("`standard` on 256 MiB", standard, peer),
        ("the same, with the peer judging at each doubling", standard, peer_at_doublings),
        ("`quick` on 4 MiB", quick, None),
    ]:
        # A child's peak starts from that of its parent, so a smaller one cannot be seen.
        memory = (
            f"{ours[1]} MiB" if ours[1] > resource.getrusage(resource.RUSAGE_SELF).ru_maxrss >> 10 else ""
        )
        times = [f"{run[column]:.1f} s" if run else "" for column in (0, 3) for run in (ours, theirs)]
        print(f"| {job} | {' | '.join(times)} | {memory} |")


def detection(folder):
    path, ours, theirs = folder / "weak.bin", 0, 0
    sources = {**{f"`{spec}`": built_in(spec) for spec in UNSTRUCTURED}, **WEAKENED}
    print("| 256 MiB of | `standard` fails at | first by | PractRand |\n| --- | --- | --- | --- |")
    for name, make in sources.items():
        words = make(STANDARD)
        words.tofile(path)
        result = json.loads(measured([*RNGTEST, "run", path, "--json", "-"])[2])
        failures = [
            (test["first_failure_bytes"], test["name"])
            for test in result["tests"]
            if test["status"] == "fail"
        ]
        size, test = min(failures, default=(0, ""))
        peer = PRACTRAND and "FAIL" in measured(practrand(STANDARD, 8 * words.itemsize), stdin=path)[2]
        ours, theirs = ours + bool(size), theirs + bool(peer)
        verdict = ("fails" if peer else "passes") if PRACTRAND else "not run"
        print(f"| {name} | {size_text(size) if size else 'passes'} | {test} | {verdict} |", flush=True)
    print(f"\nOf {len(sources)}, rngtest fails {ours}" + f" and PractRand {theirs}" * bool(PRACTRAND) + ".")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", default=["speed", "detection"])
    parser.add_argument("--size", type=parse_size, default=8 << 30)
    parser.add_argument("--rounds", type=int, default=3)
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        if "speed" in arguments.parts:
            speed(Path(scratch), arguments.size, arguments.rounds)
        if "detection" in arguments.parts:
            detection(Path(scratch))
