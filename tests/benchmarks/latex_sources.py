"""Check five public lecture notes and theses, each cloned from GitHub into one folder.

    python -m tests.benchmarks.latex_sources FOLDER [--show]

Each is checked three times: untouched, with the declarations that the first report suggests, and
with those written here. Verdicts are counted in the lines on Grassmann numbers, and refutations in
the whole file.
"""

import argparse
import re
from collections import Counter
from pathlib import Path

from grassmann.notation.latex.source.files import read
from grassmann.notation.scope import Scope
from grassmann.verifying.documents.checking import check_document

# Under the name of each repository: its owner, the file, the lines, and the declarations.
SOURCES = {
    "Summary-on-Physics": (
        "CapaFenLisesi",
        "Tex/QFT2.tex",
        (467, 531),
        """
        at line 467
        size n 1..3; pairs theta n; even x
        at line 488
        odd theta thetabar eta etabar; even A B b
        at line 501
        pairs theta n; matrix B n
        at line 527
        odd theta eta
        at line 532
        forget theta thetabar eta etabar x A B b n
        """,
    ),
    "Honours-Thesis": (
        "boseranit",
        "appendix2.tex",
        (1, 329),
        """
        at line 175
        size n 1..3; odd theta[n] eta[n]; matrix K n
        at line 205
        size n 2 4; odd theta[n] xi[n] J[n]; antisymmetric M n; m := n/2; function f
        at line 312
        chi := theta - inv(M) J
        """,
    ),
    "Book-Physics": (
        "KaptajnFjaesing",
        "chapters/QFT.tex",
        (510, 591),
        """
        at line 510
        field psi(x); real y; odd xi eta; even a b
        at line 530
        forget psi psibar x y xi eta a b
        """,
    ),
    "QFT-note": (
        "crimestop",
        "QFT.tex",
        (526, 574),
        """
        at line 526
        odd eta etabar; mode c
        at line 564
        size n 1..3; pairs eta n; mode c[n]
        at line 575
        forget eta etabar c n
        """,
    ),
    "FYS5190": (
        "ahye",
        "superspace.tex",
        (126, 196),
        """
        at line 126
        spinor theta; even a b a0 a1
        at line 163
        function f g
        at line 197
        forget theta thetabar a b a0 a1 f g
        """,
    ),
}


def check(path, declarations):
    scope = Scope(exact=True, document=True)
    return check_document(read(path), scope, path=path, declarations=declarations)


def count(declarations):
    statements = [each.strip() for each in re.split(r"[;\n]", declarations)]
    return sum(bool(each) and not each.startswith(("at ", "forget ")) for each in statements)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("names", nargs="*", default=list(SOURCES))
    parser.add_argument("--show", action="store_true", help="print each verdict in the lines")
    options = parser.parse_args()
    print("| Source | Declarations | Links | Judged | Defined | Refuted at |\n" + "|---" * 6 + "|")
    for name in options.names:
        _, file, (first, last), written = SOURCES[name]
        path = options.folder / name / file
        untouched = check(path, "")
        suggested = "\n".join(re.findall(r"(?m)^  (.*)", "\n".join(untouched.notes)))
        for how, declarations in ("", ""), (" suggested", suggested), (" written", written):
            report = check(path, declarations) if how else untouched
            inside = [claim for claim in report.claims if first <= claim.place.line <= last]
            statuses = Counter(claim.status for claim in inside)
            judged = statuses["proved"] + statuses["refuted"] + statuses["undecided"]
            refuted = [claim for claim in report.claims if claim.status == "refuted"]
            lines = ", ".join(str(claim.place.line) for claim in refuted)
            row = (
                name,
                f"{count(declarations)}{how}",
                len(inside),
                judged,
                statuses["defined"],
                lines,
            )
            print("|", " | ".join(map(str, row)), "|", flush=True)
            if options.show and how:
                print(declarations)
                for claim in inside if how == " written" else refuted:
                    print(f"    {claim.place.line}: {claim.status}: {claim.reason[:150]}")


if __name__ == "__main__":
    main()
