"""Going through a document from top to bottom, with one claim for each relation sign."""

from collections import deque
from collections.abc import Callable
from pathlib import Path

from grassmann.notation.latex.chains import Chain, chains
from grassmann.notation.latex.source import files
from grassmann.notation.latex.source.displays import Display, Document, Item, Omission
from grassmann.notation.latex.tidying import tidy
from grassmann.notation.scope import Scope
from grassmann.verifying.documents import declarations as declaring
from grassmann.verifying.documents.asides import Asides
from grassmann.verifying.documents.declarations import Statement
from grassmann.verifying.documents.judging import Referee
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
    run = _Run(scope, document, Asides(inline, scope))
    for statement in blocks[0].statements:
        run.declare(statement)
    total, done = sum(isinstance(item, Display) for item in items), 0
    for index, item in enumerate(items):
        run.take(item, placed.get(index, []))
        if progress and isinstance(item, Display):
            progress(done := done + 1, total)
    notes = run.omissions[:_MOST_OMISSIONS] + run.advice.notes(path)
    return Report(run.claims, notes=notes, file=str(path) if path else None, is_document=True)


class _Run:
    def __init__(self, scope: Scope, document: Document, asides: Asides) -> None:
        self.claims: list[Claim] = []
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

    def take(self, item: Item, outside: list[tuple[int, Statement]]) -> None:
        if isinstance(item, Omission):
            where = f"{item.file}:{item.place.line}" if item.file else f"line {item.place.line}"
            self.omissions.append(f"{where}: {item.cause}")
            return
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

        if isinstance(item, Display):
            reach(item.place.line)
            self._display(item, reach)
        while waiting:
            self.declare(waiting.popleft()[1])

    def _display(self, display: Display, reach: Callable[[int], bool]) -> None:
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
            self.claims += [Claim(place, "skipped", reason, file=file) for place in places]
        else:
            for chain in found:
                self.claims += self._referee.chain(chain, display, reach)
        self._skips_next = False
