"""The user's macros: reading their definitions, and putting a body in place of a call.

Tokens are only moved about. Nothing here can run a program or open a file.
"""

import re
from collections.abc import Callable, Collection
from functools import cache
from typing import NamedTuple

from grassmann.notation.errors import ParseError
from grassmann.notation.latex.source.lexing import Token, lex, retyped, spelled
from grassmann.notation.latex.source.packages import PACKAGE_MACROS
from grassmann.notation.latex.source.stream import Stream

_NO_VALUE, _TRUE, _FALSE = r"\NoValue", r"\BooleanTrue", r"\BooleanFalse"
# Marks a built-in command that \let has copied, so that redefining the original leaves the copy.
_ORIGINAL = "\\\0"
_LONGEST_EXPANSION = 200_000
_TEST = re.compile(r"\\If(NoValue|Value|Boolean)(TF|T|F)")


class Parameter(NamedTuple):
    """`kind` is xparse's letter, or `u` for an argument that runs until `tokens`."""

    kind: str
    tokens: list[Token] | None = None  # else the default


class Macro(NamedTuple):
    parameters: list[Parameter]
    body: list[Token] | None  # None if the definition is of a form that is not followed


class Macros:
    def __init__(self) -> None:
        self._table = dict(_package_macros())

    def __contains__(self, name: str) -> bool:
        return name in self._table or name == r"\ifthenelse" or bool(_TEST.fullmatch(name))

    def define(self, command: Token, stream: Stream) -> bool:
        """Read the definition that a command starts, if it starts one."""
        if not (reader := _DEFINERS.get(command.text)):
            return False
        stream.accept("*")
        for name, macro in reader(stream, self._table).items():
            is_taken = self._table.get(name) is not _package_macros().get(name)
            if not (command.text.lower().startswith(r"\provide") and is_taken):
                self._table[name] = macro
        return True

    def expand(self, call: Token, stream: Stream, fences: Collection[str]) -> list[Token]:
        """Take the arguments of a call, which stop short of any fence, and give its body."""
        if (name := call.text) not in self._table:
            return _branch(call, stream, fences)
        parameters, body = self._table[name]
        if body is None:
            raise ParseError(f"the definition of {name} is of a form that is not read", call.place)
        arguments: list[list[Token]] = []
        for parameter in parameters:
            arguments.append(_argument(parameter, call, arguments, stream, fences))
        return _filled(body, arguments, call, stream)


@cache
def _package_macros() -> dict[str, Macro]:
    table: dict[str, Macro] = {}
    stream = Stream(lex(PACKAGE_MACROS)[0])
    while stream:
        if reader := _DEFINERS.get(stream.take().text):
            table |= reader(stream, table)
    return table


def original(token: Token) -> Token:
    return token._replace(text=token.text.replace(_ORIGINAL, "\\"))


def _filled(
    body: list[Token], arguments: list[list[Token]], call: Token, stream: Stream
) -> list[Token]:
    """An argument keeps its own places, so that a relation sign in it is reported at its line."""
    result: list[Token] = []
    tokens = iter(body)
    for token in tokens:
        if token.text == "#":
            token = next(tokens, token)
            if token.text in list("123456789")[: len(arguments)]:
                result += arguments[int(token.text) - 1]
                if len(result) > _LONGEST_EXPANSION:
                    raise ParseError(f"{call.text} expands to too much", call.place)
                continue
        result.append(token._replace(place=call.place))
    stream.taken += len(result)
    return result


def _argument(
    parameter: Parameter,
    call: Token,
    earlier: list[list[Token]],
    stream: Stream,
    fences: Collection[str],
) -> list[Token]:
    kind, tokens = parameter
    if kind == "m":
        return stream.argument(fences)
    if kind == "u":
        return stream.until([token.text for token in tokens or []], fences)
    if kind == "s":
        return [call._replace(text=_TRUE if stream.accept("*") else _FALSE)]
    opener, closer = "[]" if kind == "o" else "{}"
    if stream.next.text == opener:
        return stream.between(opener, closer, fences)
    if tokens is None:
        return [call._replace(text=_NO_VALUE)]
    return _filled(tokens, earlier, call, stream)


def _branch(call: Token, stream: Stream, fences: Collection[str]) -> list[Token]:
    """The tests on their arguments that macros commonly make."""
    subject = stream.argument(fences)
    if test := _TEST.fullmatch(call.text):
        holds = spelled(subject) == (_TRUE if test[1] == "Boolean" else _NO_VALUE)
        holds ^= test[1] == "Value"
        branches = {letter: stream.argument(fences) for letter in test[2]}
    else:
        condition = Stream(subject, call.place)
        if not condition.accept(r"\equal", r"\isempty"):
            raise ParseError(r"this test of \ifthenelse is not read", call.place)
        holds = condition.word() == (condition.word() if condition else "")
        branches = {letter: stream.argument(fences) for letter in "TF"}
    return branches.get("T" if holds else "F", [])


_Table = dict[str, Macro]


def _latex_parameters(stream: Stream) -> list[Parameter]:
    count, default = spelled(stream.optional() or []) or "0", stream.optional()
    if not re.fullmatch("[0-9]", count):
        raise ParseError("a macro takes 0 to 9 arguments", stream.next.place)
    first = [] if default is None else [Parameter("o", default)]
    return first + [Parameter("m")] * (int(count) - len(first))


def _new_command(stream: Stream, _: _Table) -> _Table:
    name = stream.word()
    return {name: Macro(_latex_parameters(stream), stream.argument())}


def _new_environment(stream: Stream, _: _Table) -> _Table:
    name, parameters = stream.word(), _latex_parameters(stream)
    begin, end = stream.argument(), stream.argument()
    return {rf"\begin{{{name}}}": Macro(parameters, begin), rf"\end{{{name}}}": Macro([], end)}


def _document_command(stream: Stream, _: _Table) -> _Table:
    name, letters, body = stream.word(), Stream(stream.argument()), stream.argument()
    parameters = []
    while letters:
        letter = letters.take().text
        if letter not in (*"mosgOG+!",):
            return {name: Macro([], None)}
        if letter.isalpha():
            default = letters.argument() if letter.isupper() else None
            parameters.append(Parameter(letter.lower(), default))
    return {name: Macro(parameters, body)}


def _def(stream: Stream, _: _Table) -> _Table:
    name, pattern = stream.take().text, stream.until(["{"], [r"\par"])
    body = stream.until(["}"])
    if pattern and pattern[0].text != "#":
        return {name: Macro([], None)}
    delimiters: list[list[Token]] = []
    for token in pattern:
        if token.text == "#":
            delimiters.append([])
        else:
            delimiters[-1].append(token)
    parameters = [Parameter("u", each[1:]) if each[1:] else Parameter("m") for each in delimiters]
    return {name: Macro(parameters, body)}


def _let(stream: Stream, table: _Table) -> _Table:
    name = stream.take().text
    stream.accept("=")
    target = stream.take()
    frozen = target._replace(text=target.text.replace("\\", _ORIGINAL, 1))
    return {name: table.get(target.text, Macro([], [frozen]))}


def _operator(stream: Stream, _: _Table) -> _Table:
    place, name = stream.next.place, stream.word()
    body = [*retyped(r"\operatorname{", place), *stream.argument(), Token("}", place)]
    return {name: Macro([], body)}


def _paired_delimiter(stream: Stream, _: _Table) -> _Table:
    place, name = stream.next.place, stream.word()
    body = retyped(rf"\left{stream.word()} #3 \right{stream.word()}", place)
    return {name: Macro([Parameter("s"), Parameter("o"), Parameter("m")], body)}


_DEFINERS: dict[str, Callable[[Stream, _Table], _Table]] = {
    "\\" + name: reader
    for names, reader in {
        "newcommand renewcommand providecommand DeclareRobustCommand": _new_command,
        "newenvironment renewenvironment": _new_environment,
        "NewDocumentCommand RenewDocumentCommand ProvideDocumentCommand": _document_command,
        "DeclareDocumentCommand DeclareExpandableDocumentCommand": _document_command,
        "def gdef edef xdef": _def,
        "let": _let,
        "DeclareMathOperator": _operator,
        "DeclarePairedDelimiter": _paired_delimiter,
    }.items()
    for name in names.split()
}
