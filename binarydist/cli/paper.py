"""Check the identities of the paper, and say how each was checked.

examples:
  binarydist paper
  binarydist paper --markdown

The paper is T. Arai, Phys. Rev. E 103, 062104 (2021). The exit code is 0 if every identity holds,
but for the refuted ones that stand beside a corrected form, and 1 otherwise.
"""

import argparse

UNEXPECTED = 1


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--markdown", action="store_true", help="print tables in Markdown")


def run(arguments: argparse.Namespace) -> int:
    from binarydist.paper.identities import check_paper

    report = check_paper()
    print(report.to_markdown() if arguments.markdown else report)
    return 0 if report.ok else UNEXPECTED
