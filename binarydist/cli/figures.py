"""Repeat the paper's simulations, and draw its three figures.

examples:
  binarydist figures                             1,000 trials, in minutes
  binarydist figures --trials 50 --output draft  a quick look

It writes statistics.png, estimates.png and entries.png, and prints their numbers. It needs
Matplotlib. The paper is T. Arai, Phys. Rev. E 103, 062104 (2021).
"""

import argparse
from pathlib import Path
from tempfile import TemporaryFile

from binarydist.atomic import checked_path
from binarydist.errors import InputError


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--output", metavar="FOLDER", default="figures", help="where to write (default: figures)"
    )
    parser.add_argument(
        "--trials", metavar="N", type=int, default=1000, help="samples of each size (default: 1000)"
    )
    parser.add_argument("--seed", metavar="N", type=int, default=0, help="(default: 0)")
    parser.add_argument(
        "--jobs", metavar="N", type=int, default=-1, help="workers (default: -1, one for each core)"
    )


def run(arguments: argparse.Namespace) -> int:
    from binarydist.paper.experiments import checked_trials, run_study

    # Whatever can be refused is refused before the long work.
    try:
        from binarydist.paper.figures import save_figures
    except ImportError as error:
        raise InputError(str(error)) from None
    trials = checked_trials(arguments.trials)
    if arguments.seed < 0:
        raise InputError(f"--seed must be 0 or more, not {arguments.seed}")
    if arguments.jobs == 0:
        raise InputError("--jobs must be a number of workers, or -1 for all cores, not 0")
    folder = _writable_folder(arguments.output)

    study = run_study(trials=trials, rng=arguments.seed, n_jobs=arguments.jobs)
    try:
        paths = save_figures(study, folder)
    finally:  # A failed write must not cost the numbers, nor a closed pipe the figures.
        print(f"{trials} trials, seed {arguments.seed}\n\n{study}")
    print(f"\nwrote {', '.join(map(str, paths))}")
    return 0


def _writable_folder(name: str) -> Path:
    folder = checked_path(name)
    try:
        folder.mkdir(parents=True, exist_ok=True)
        TemporaryFile(dir=folder).close()
    except OSError as error:
        cause = "it is a file" if folder.is_file() else error.strerror
        raise InputError(f"cannot write in the folder {name}: {cause}") from None
    return folder
