"""Prints how starts compare: medians over five seeds, on the tf-idf of text with a document a line.

usage: quality.py SIVF TEXT K
"""
import json
import subprocess
import sys

import numpy as np

SETTINGS = ["", "--quick", "--init rows", "--init kmeans++", "--init partition", "--no-refine",
            "--no-refine --restarts 10"]


def run(sivf: str, text: str, k: str, setting: str, seed: int) -> list[float]:
    """Returns the objective a row, and the seconds."""
    command = [sivf, "fit", text, "-k", k, "--weighting", "tfidf", "--seed", str(seed), "--stats", "-"]
    stats = json.loads(subprocess.check_output(command + setting.split(), stderr=subprocess.DEVNULL))
    return [stats["objective"] / stats["rows"], stats["seconds"]]


def main(sivf: str, text: str, k: str) -> None:
    for setting in SETTINGS:
        seeds = range(1 if "restarts" in setting else 5)
        objective, seconds = np.median([run(sivf, text, k, setting, seed) for seed in seeds], axis=0)
        print(f"| {setting or 'default'} | {objective:.4f} | {seconds:.2f} |", flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
