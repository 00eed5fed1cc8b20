"""Check the paper's LaTeX source, and then plant slips in it, one at a time.

    python -m tests.benchmarks.latex_paper arai-2021.tex [--plant] [--lines FIRST LAST]

Counted are the links of Section III and the appendices with a generator or a block on either side.
"""

import argparse
import re
import time
from collections import Counter
from pathlib import Path

import binarydist
from grassmann.notation.latex.chains import chains
from grassmann.notation.latex.source.displays import Display, Document
from grassmann.notation.latex.source.lexing import spelled
from grassmann.notation.latex.tidying import tidy
from grassmann.notation.scope import Scope
from grassmann.verifying.documents.checking import check_document

DECLARATIONS = Path(binarydist.__file__).parent / "paper" / "arai-2021.declarations"
COUNTED = re.compile(r"\\(theta|xi|eta)|(Sigma|Lambda)\}?_\{[ABCMR]'?\|?[ABCMRx]")
JUDGED = ("proved", "refuted", "undecided")
OTHER_INDEX = dict(zip("1234ijklABRMC", "2113jiijBAMRR", strict=True))


def check(text, declarations):
    report = check_document(text, Scope(exact=True, document=True), declarations=declarations)
    return {claim.place: claim for claim in report.claims}


def counted_links(text):
    """The display, the sign and the two sides of each link that is counted."""
    sections = [text.count("\n", 0, m.start()) for m in re.finditer(r"\\section", text)]
    for display in Document().pasted(text)[0]:
        line = display.place.line if isinstance(display, Display) else 0
        if sections[2] < line < sections[3] or line > sections[5]:
            for chain in chains(tidy(display.tokens)):
                for sign, left, right in zip(
                    chain.signs, chain.sides, chain.sides[1:], strict=False
                ):
                    if COUNTED.search(spelled(left.tokens + right.tokens)):
                        yield display, sign, left.tokens, right.tokens


def other_index(index, parts):
    """A set of indices gives way to another that is in use."""
    return next((p for p in parts if index in parts and p != index), OTHER_INDEX[index])


def slips(tokens, parts):
    """Each kind of slip at each place in a side, as (kind, [(place, old, new), …])."""
    first, last = tokens[0], tokens[-1]
    if first.text != "-":
        yield "sign", [(first.place, "", "-")]
    yield "factor", [(first.place, "", r"2\cdot ")]
    texts = [token.text for token in tokens] + [""] * 4
    for k, token in enumerate(tokens):
        here = token.place
        if token.text in "+-" and texts[k - 2 : k] != ["^", "{"]:
            yield "sign", [(here, token.text, "-" if token.text == "+" else "+")]
        if token.text != "_" or token is last or texts[k - 1] in (r"\sum", r"\prod"):
            continue
        start = k + 1 + (texts[k + 1] == "{")
        one = tokens[start]
        if one.text in OTHER_INDEX:
            yield "index", [(one.place, one.text, other_index(one.text, parts))]
        is_pair = start == k + 2 and texts[start + 2] == "}" and texts[start + 1] in OTHER_INDEX
        if is_pair and one.text != (two := tokens[start + 1]).text:
            yield "transpose", [(one.place, one.text, two.text), (two.place, two.text, one.text)]
    for k, token in enumerate(tokens):
        if token.text == r"\Lambda" and texts[k - 1] == "}" and texts[k + 1] == r"\theta":
            yield "transpose", [(token.place, token.text, r"\Lambda^T")]


def planted(lines, edits):
    lines = list(lines)
    for (line, column), old, new in sorted(edits, reverse=True):
        text = lines[line - 1]
        assert text.startswith(old, column - 1)
        lines[line - 1] = text[: column - 1] + new + text[column - 1 + len(old) :]
    return lines


def pared(lines, display, displays, claims):
    """The source without the other displays that define nothing, to save checking them again."""
    lines = list(lines)
    for other in displays:
        span = range(other.place.line, other.tokens[-1].place.line + 1)
        defines = any(c.status == "defined" and c.place.line in span for c in claims.values())
        is_near = other.section[0] == display.section[0]
        if other != display and not (defines and is_near and other.place < display.place):
            for line in span[1:]:
                lines[line - 1] = "%"
    return lines


def plant(text, declarations, claims, links):
    lines = text.split("\n")
    displays = [item for item in Document().pasted(text)[0] if isinstance(item, Display)]
    counts = Counter()
    for display, sign, _, right in links:
        if claims[sign.place].status != "proved":
            continue
        source = pared(lines, display, displays, claims)
        blocks = re.split(r"(?m)^(?=at line)", declarations)[1:]
        in_force = "".join(b for b in blocks if int(b.split()[2]) <= sign.place.line)
        splits = re.findall(r"partition p: (\w \w)(?:\npartition C: (.*))?", in_force)
        parts = " ".join(splits[-1]).split() if splits else []
        by_kind = {}
        for kind, edits in slips(right, parts):
            by_kind.setdefault(kind, []).append(edits)
        for kind, choices in by_kind.items():
            edits = choices[sign.place.line % len(choices)]
            claim = check("\n".join(planted(source, edits)), in_force).get(sign.place)
            status = claim.status if claim else "lost"
            counts[kind, status if status in ("refuted", "proved") else "other"] += 1
            if status != "refuted":
                (place, old, new), reason = edits[0], claim.reason if claim else ""
                print(f"{kind} at {place}, {old!r} to {new!r}: {status}, {reason}", flush=True)
    print("| Slip | Planted | Refuted | Still true | Missed |\n" + "|---" * 5 + "|")
    for kind in sorted({kind for kind, _ in counts}):
        row = [counts[kind, status] for status in ("refuted", "proved", "other")]
        print(f"| {kind} |", " | ".join(map(str, [sum(row), *row])), "|")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("source", type=Path)
    parser.add_argument("--plant", action="store_true", help="one slip of each kind in each link")
    parser.add_argument("--lines", nargs=2, type=int, default=(1, 10**6), help="where to plant")
    options = parser.parse_args()
    text = options.source.read_text(encoding="utf-8")
    declarations = DECLARATIONS.read_text(encoding="utf-8")
    print("With no declaration:", dict(Counter(c.status for c in check(text, "").values())))
    start = time.process_time()
    claims = check(text, declarations)
    seconds = time.process_time() - start
    print("With them:", dict(Counter(c.status for c in claims.values())), f"in {seconds:.0f} s")
    links = list(counted_links(text))
    statuses = Counter(claims[sign.place].status for _, sign, *_ in links)
    judged = sum(statuses[status] for status in JUDGED)
    print(f"Judged: {judged} of the {len(links)} counted links", dict(statuses))
    counted = {sign.place for _, sign, *_ in links}
    for place, claim in claims.items():
        if claim.status == "refuted" or (place in counted and claim.status != "proved"):
            print(f"  line {place.line}: {claim.status}: {claim.slip or claim.reason[:150]}")
    if options.plant:
        first, last = options.lines
        plant(text, declarations, claims, [k for k in links if first <= k[1].place.line <= last])


if __name__ == "__main__":
    main()
