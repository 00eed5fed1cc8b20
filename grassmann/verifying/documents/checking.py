"""Going through a document from top to bottom, with one claim for each relation sign."""

import copy
from collections import deque
from collections.abc import Callable
from pathlib import Path

from grassmann.errors import InputError
from grassmann.notation.latex.chains import Chain, chains
from grassmann.notation.latex.source import files
from grassmann.notation.latex.source.displays import Display, Document, Item, Omission
from grassmann.notation.latex.tidying import tidy
from grassmann.notation.scope import Scope
from grassmann.verifying.documents import declarations as declaring
from grassmann.verifying.documents.asides import Asides
from grassmann.verifying.documents.declarations import Statement
from grassmann.verifying.documents.judging import Referee
from grassmann.verifying.documents.rivals import Statuses
from grassmann.verifying.documents.suggestions import Advice
from grassmann.verifying.report import Claim, Report

_MOST_OMISSIONS = 10


def check_document(
    text: str,
    scope: Scope,
    *,
    path: Path | None = None,
    declarations: str = "",
    progress: Callable[[int, int], None] | None = None,
) -> Report:
    """`declarations` is the text of a file of them. `progress` gets the displays done, and all."""
    blocks = declaring.blocks_of(declarations)
    document = Document(path.parent if path else None)
    if path and r"\documentclass" not in text:
        for root in files.roots(path):
            document.read_preamble(root)
    for name in declaring.macro_files(blocks):
        document.read_preamble((path.parent if path else Path()) / name)
    items, inline = document.pasted(text, path)
    placed = declaring.placed(blocks, items, path)
    untouched = copy.deepcopy(scope)
    defining: set[int] = set()

    def start(scope: Scope) -> _Run:
        run = _Run(scope, document, Asides(inline, scope))
        for statement in blocks[0].statements:
            run.declare(statement)
        return run

    def replay(guesses: dict[int, list[str]], wanted: set[int]) -> Statuses:
        """Judge only the wanted displays, and those of their section that define something."""
        sections = {d.section[0] for d in items if isinstance(d, Display) and d.number in wanted}
        again = start(copy.deepcopy(untouched))
        statuses: Statuses = {}
        for index, item in enumerate(items):
            if not isinstance(item, Display):
                again.take(item, [])
                continue
            if item.number > max(wanted, default=-1):
                break
            more = [(item.place.line, Statement(s, "")) for s in guesses.get(item.number, [])]
            is_needed = item.number in defining and item.section[0] in sections
            try:
                claims = again.take(
                    item, placed.get(index, []) + more, is_judged=is_needed or item.number in wanted
                )
            except InputError:
                return {}  # These guesses do not go together.
            statuses |= {(item.number, claim.place): claim.status for claim in claims}
            defining.update(item.number for claim in claims if claim.status == "defined")
        return {key: status for key, status in statuses.items() if key[0] in wanted}

    run = start(scope)
    claims: list[Claim] = []
    total, done = sum(isinstance(item, Display) for item in items), 0
    for index, item in enumerate(items):
        claims += (own := run.take(item, placed.get(index, [])))
        if isinstance(item, Display):
            defining.update(item.number for claim in own if claim.status == "defined")
            if progress:
                progress(done := done + 1, total)
    notes = run.omissions[:_MOST_OMISSIONS] + run.advice.notes(path, replay)
    return Report(claims, notes=notes, file=str(path) if path else None, is_document=True)


class _Run:
    def __init__(self, scope: Scope, document: Document, asides: Asides) -> None:
        self.omissions: list[str] = []
        self.advice = Advice(scope, asides)
        self._scope, self._document = scope, document
        self._referee = Referee(scope, asides, self.advice)
        self._skips_next = False
        self._last: Chain | None = None

    def declare(self, statement: Statement) -> None:
        if statement.text == declaring.SKIP:
            self._skips_next = True
        else:
            declaring.run(statement, self._scope, self._referee.definitions, self._document)

    def take(
        self, item: Item, outside: list[tuple[int, Statement]], *, is_judged: bool = True
    ) -> list[Claim]:
        if isinstance(item, Omission):
            where = f"{item.file}:{item.place.line}" if item.file else f"line {item.place.line}"
            self.omissions.append(f"{where}: {item.cause}")
            return []
        remarked = [
            (remark.place.line, statement)
            for remark in item.remarks
            for statement in declaring.remarked(remark, item.file)
        ]
        waiting = deque(sorted(outside + remarked, key=lambda pair: pair[0]))

        def reach(line: int) -> bool:
            """Bring the declarations up to a line, and say whether there were any."""
            count = len(waiting)
            while waiting and waiting[0][0] <= line:
                self.declare(waiting.popleft()[1])
            return len(waiting) < count

        claims: list[Claim] = []
        if isinstance(item, Display):
            reach(item.place.line)
            self._skips_next |= not is_judged
            claims = self._display(item, reach)
        while waiting:
            self.declare(waiting.popleft()[1])
        return claims if is_judged else []

    def _display(self, display: Display, reach: Callable[[int], bool]) -> list[Claim]:
        found = chains(tidy(display.tokens), is_one_formula="multline" in display.opener)
        if found and not found[0].sides[0].tokens and self._last:
            found[0].sides[0] = self._last.sides[-1]  # It goes on from the display before.
        self._last = found[-1] if found and not display.fault else None
        file = str(display.file) if display.file else None
        signs = [sign for chain in found for sign in chain.signs]
        if signs:
            reach(signs[0].place.line)
        if display.fault or self._skips_next:
            reason = display.fault or "a declaration says to skip it"
            places = [sign.place for sign in signs] or [display.place] * bool(display.fault)
            claims = [Claim(place, "skipped", reason, file=file) for place in places]
        else:
            claims = [
                each for chain in found for each in self._referee.chain(chain, display, reach)
            ]
        self._skips_next = False
        return claims
