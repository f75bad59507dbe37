"""Prints what --balanced costs against the fit without limits: medians over three seeds, with the two run in turn.

usage: sizes.py SIVF INPUT K
"""
import json
import os
import subprocess
import sys

import numpy as np


def run(command: list[str]) -> list[float]:
    """Returns the objective a row, the share of rows that are displaced, the seconds, and the peak memory."""
    with subprocess.Popen([*command, "--stats", "-"], stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as process:
        assert process.stdout
        stats = json.load(process.stdout)
        usage = os.wait4(process.pid, 0)[2]
    return [stats["objective"] / stats["rows"], stats["displaced"] / stats["rows"], stats["seconds"], usage.ru_maxrss]


def main(sivf: str, path: str, k: str) -> None:
    commands = [[sivf, "fit", path, "-k", k, "--seed", str(seed)] for seed in range(3)]
    pairs = np.array([[run(command), run([*command, "--balanced"])] for command in commands])
    free, balanced = np.median(pairs, axis=0)
    time, memory = np.median(pairs[:, 1, 2:] / pairs[:, 0, 2:], axis=0)
    print(f"| {k} | {balanced[0]:.3f} | {free[0]:.3f} | {balanced[1]:.1%} | {balanced[2]:.1f} "
          f"| {time:.2f} | {memory:.2f} |")


if __name__ == "__main__":
    main(*sys.argv[1:])
