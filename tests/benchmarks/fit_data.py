"""The public tables that docs/binarydist/fitting-quality.md names, as rows of 0, 1 and NaN."""

import numpy as np


def part(folder, name, which):
    """The "train", "valid" or "test" rows of "nltcs" or "plants"."""
    return np.loadtxt(folder / f"{name}.{which}.csv.gz", delimiter=",")


def votes(folder):
    """The 16 votes, without the party."""
    meaning = {"y": 1, "n": 0, "?": np.nan}
    lines = (folder / "house-votes-84.data").read_text().split()
    return np.array([[meaning[vote] for vote in line.split(",")[1:]] for line in lines])


def spect(folder):
    return np.loadtxt(folder / "SPECT.train", delimiter=",")


def lsat(folder):
    table = np.loadtxt(folder / "lsat6_counts.csv", delimiter=",", skiprows=1)
    return table[:, :5].repeat(table[:, 5].astype(int), axis=0)
