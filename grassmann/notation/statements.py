"""Running the declarations and definitions of a text, in order, and yielding the rest."""

from collections.abc import Iterator

from grassmann.notation.errors import ParseError, located
from grassmann.notation.evaluation import define
from grassmann.notation.scope import Scope, declarations
from grassmann.notation.text.lines import Declaration, statements
from grassmann.notation.text.syntax import Chain


def chains(text: str, scope: Scope, line: int = 1) -> Iterator[Chain]:
    """The statements other than declarations, which go into the scope as they come."""
    for statement in statements(text, scope, line):
        if isinstance(statement, Declaration):
            with located(statement.place):
                declarations.declare(scope, statement.keyword, statement.words)
            continue
        if is_definition(statement):
            define(statement.first, statement.links[0][1], scope)
        yield statement


def is_definition(chain: Chain) -> bool:
    return bool(chain.links) and chain.links[0][0].text == ":="


def declare(text: str, scope: Scope, line: int = 1) -> None:
    """Run a text that has only declarations and definitions."""
    for chain in chains(text, scope, line):
        if not is_definition(chain) or chain.links[1:]:
            raise ParseError("expected a declaration or a definition", chain.first.place)
