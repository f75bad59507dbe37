"""Prints the table of cluster quality: medians over five seeds, on text with a document a line.

usage: quality.py SIVF TEXT K [TRUTH]

With TRUTH, a class a line, it adds NMI, plain tf, and scikit-learn's KMeans on the same matrix.
"""
import json
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
from sklearn.cluster import KMeans
from sklearn.datasets import load_svmlight_file
from sklearn.metrics import normalized_mutual_info_score

SETTINGS = ["--no-refine", "--no-refine --restarts 10", "", "--init rows", "--init kmeans++", "--init partition"]


def main(work: Path, sivf: str, text: str, k: str, truth: str = "") -> None:
    classes = Path(truth).read_text().splitlines() if truth else []

    def run(setting: str, seed: int) -> list[float]:
        if setting == "KMeans":
            subprocess.run([sivf, "convert", text, work / "x.svm", "--weighting", "tfidf"], check=True)
            x = load_svmlight_file(str(work / "x.svm"), zero_based=True)[0]
            began = time.perf_counter()
            labels = KMeans(int(k), n_init=1, random_state=seed).fit_predict(x)
            seconds = time.perf_counter() - began
            objective = sum(float(np.linalg.norm(x[labels == c].sum(axis=0))) for c in range(int(k)))
        else:
            stats = json.loads(subprocess.check_output(
                [sivf, "fit", text, "-k", k, "--seed", str(seed), "--labels", work / "labels", "--stats", "-",
                 *setting.split()], stderr=subprocess.DEVNULL))
            labels, objective, seconds = np.loadtxt(work / "labels", int), stats["objective"], stats["seconds"]
        nmi = normalized_mutual_info_score(classes, labels) if classes else np.nan
        return [objective / len(labels), nmi, seconds, np.sum(np.bincount(labels[labels >= 0]) == 1)]

    for setting in SETTINGS + ["--sublinear-tf=false", "KMeans"] * bool(classes):
        seeds = range(1 if "restarts" in setting else 5)
        objective, nmi, seconds, alone = np.median([run(setting, seed) for seed in seeds], axis=0)
        print(f"| {Path(text).stem}, {k} | {setting or 'default'} | {objective:.4f} | {nmi:.3f} | {seconds:.2f} "
              f"| {alone:.0f} |".replace("nan", ""), flush=True)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        main(Path(folder), *sys.argv[1:])
