"""`-b nist` beside NIST's reference program on the same file: the final analyses must be equal, and the
times are compared.

    python tests/benchmarks/nist.py [--peer PATH/TO/assess] [--sequences 100] [--length 1000000]

The reference's `templates` folder must be beside the program.
"""

import argparse
import json
import re
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

# The reference writes into these folders, and does not make them.
FOLDERS = (
    "Frequency BlockFrequency CumulativeSums Runs LongestRun Rank FFT NonOverlappingTemplate "
    "OverlappingTemplate Universal ApproximateEntropy RandomExcursions RandomExcursionsVariant Serial "
    "LinearComplexity"
)


def timed(command, **options):
    start = time.perf_counter()
    done = subprocess.run(command, capture_output=True, text=True, check=False, **options)
    return time.perf_counter() - start, done.stdout


def figures(line):
    """The ten counts, the uniformity and the proportion of one row, and how many stars it has."""
    return re.findall(r"[\d./]+", line)[: 12 if "." in line else 11], line.count("*")


def run_peer(peer, folder, sequences, length):
    results = folder / "experiments" / "AlgorithmTesting"
    for name in FOLDERS.split():
        (results / name).mkdir(parents=True)
    (folder / "templates").symlink_to(peer.parent / "templates")
    # Its menus: a file, all tests, the default parameters, the number of sequences, binary input.
    seconds, _ = timed([peer, str(length)], cwd=folder, input=f"0\ndata.bin\n1\n0\n{sequences}\n1\n")
    lines = (results / "finalAnalysisReport.txt").read_text().splitlines()
    return seconds, [figures(line) for line in lines if re.match(r"\s*\d+(\s+\d+){9}", line)]


def as_reference_prints(row):
    return " ".join(str(cell) for cell in row[:12] if cell is not None) + "*" * row[-1].count("*")


def run_ours(folder, length):
    command = [sys.executable, "-m", "rngtest", "run", folder / "data.bin", "--format", "bytes", "-b", "nist"]
    command += ["--sequence-length", str(length), "--json", "-"]
    timed([*command, "--sequences", "2"])
    seconds, output = timed(command)
    table = next(shown for shown in json.loads(output)["exhibits"] if shown["title"] == "NIST SP 800-22")
    return seconds, [figures(as_reference_prints(row)) for row in table["rows"]]


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "--peer", type=Path, default=shutil.which("assess"), required=not shutil.which("assess")
    )
    parser.add_argument("--sequences", type=int, default=100)
    parser.add_argument("--length", type=int, default=1_000_000, help="a multiple of 32, from 1000000 up")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "data.bin").write_bytes(
            np.random.default_rng(1).bytes(arguments.sequences * arguments.length // 8)
        )
        our_seconds, ours = run_ours(folder, arguments.length)
        peer_seconds, theirs = run_peer(
            arguments.peer.resolve(), folder, arguments.sequences, arguments.length
        )
    different = [(own, other) for own, other in zip(ours, theirs, strict=True) if own != other]
    print(f"reference  {peer_seconds:6.2f} s\nrngtest    {our_seconds:6.2f} s")
    print(f"{peer_seconds / our_seconds:.1f} times as fast, start-up included")
    print(f"{len(ours) - len(different)} of {len(ours)} rows of the final analysis are equal")
    if different:
        sys.exit("\n".join(f"{own} against {other}" for own, other in different))


if __name__ == "__main__":
    main()
