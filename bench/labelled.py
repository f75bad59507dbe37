"""Prints how well clusters agree with given classes: mean NMI over five seeds, against scikit-learn's KMeans.

usage: labelled.py SIVF FOLDER

FOLDER has, for each set, NAME.truth with a class a line, and NAME.txt with a document a line or NAME.svm with counts.
"""
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
from sklearn.cluster import KMeans
from sklearn.datasets import load_svmlight_file
from sklearn.metrics import normalized_mutual_info_score

SEEDS = 5
# KMeans has dense centres, and gets only one seed where they have more values than this.
LARGE_CENTRES = 10_000_000


def scores(sivf: str, truth: Path, work: Path) -> list[float]:
    """Returns the NMI of topical weights, of tf-idf, and of KMeans on tf-idf."""
    classes = truth.read_text().split()
    k, text = len(set(classes)), truth.with_suffix(".txt")
    source = [str(text), "--format", "text"] if text.exists() else [str(truth.with_suffix(".svm"))]

    def ours(weighting: str, seed: int) -> list[bytes]:
        command = [sivf, "fit", *source, "-k", str(k), "--weighting", weighting, "--seed", str(seed), "--labels", "-"]
        return subprocess.check_output(command, stderr=subprocess.DEVNULL).split()

    subprocess.run([sivf, "convert", *source, work / "x.svm", "--weighting", "tfidf"], check=True)
    x = load_svmlight_file(str(work / "x.svm"), zero_based=True)[0]
    their_seeds = SEEDS if k * x.shape[1] <= LARGE_CENTRES else 1
    runs = [[ours(weighting, seed) for seed in range(SEEDS)] for weighting in ("topical", "tfidf")]
    runs.append([KMeans(k, n_init=1, random_state=seed).fit_predict(x) for seed in range(their_seeds)])
    return [float(np.mean([normalized_mutual_info_score(classes, run) for run in some])) for some in runs]


def main(sivf: str, folder: str) -> None:
    print("| Set | Topical | tf-idf | KMeans |\n|---|--:|--:|--:|")
    table = []
    for truth in sorted(Path(folder).glob("*.truth")):
        with tempfile.TemporaryDirectory() as work:
            table.append(scores(sivf, truth, Path(work)))
        print(f"| {truth.stem} | " + " | ".join(f"{score:.3f}" for score in table[-1]) + " |", flush=True)
    print("| Mean | " + " | ".join(f"{score:.3f}" for score in np.mean(table, axis=0)) + " |")


if __name__ == "__main__":
    main(*sys.argv[1:])
