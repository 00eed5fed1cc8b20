"""Stopping at what people write with more than one meaning."""

from grassmann.notation.errors import ParseError
from grassmann.notation.scope import Scope
from grassmann.notation.text.cursor import Cursor
from grassmann.notation.text.tokens import Token
from grassmann.notation.tree import Node


def require_clear_product(last: Node, token: Token, scope: Scope) -> None:
    """Two factors stand side by side, and the second starts with this token."""
    if token.kind == "number" or (token.text.startswith("_") and not token.spaced):
        raise ParseError(f"expected an operator before {token}", token.place)
    if scope.is_odd(token.text):
        return
    bare = last.parts[0] if last.kind in ("negative", "divisor") else last
    is_bare_j = token.text == "j" and not token.spaced and not scope.is_known("j")
    if bare.kind == "number" and is_bare_j:
        raise ParseError("write *I for an imaginary number, or *j for a symbol", token.place)
    is_delimited = token.text in ("∫", "∑", "∏", "∂", "∂_", "|", "⟨") and token.spaced
    if last.kind == "divisor" and not (is_delimited or (bare.kind == "number" and token.spaced)):
        cause = f"is {token} above the fraction line or below it? Write * or add brackets"
        raise ParseError(cause, token.place)


def require_clear_star(cursor: Cursor, scope: Scope) -> None:
    """A star that clings to a name may be its conjugate, as in `psi* psi`."""
    name, star, after = cursor.last, cursor.next, cursor.peek(1)
    is_clinging = not star.spaced and after.spaced and after.place.line == star.place.line
    if name.kind != "name" or star.text != "*" or not is_clinging:
        return
    advice = f"write {name.text}^* for the conjugate, or {name.text} * … for a product"
    if after.text == name.text:
        raise ParseError(f"is {name.text}* a conjugate? To say so, {advice}", star.place)
    if scope.is_odd(name.text):
        scope.suspect(f"the star in {name.text}* was taken for a product: {advice}")


def require_clear_exponent(power: Node, cursor: Cursor, scope: Scope) -> None:
    """In e^iπ, e^-θ̄ θ and x^1/2, the exponent may be meant to go on."""
    base, exponent = power.parts
    exponent = exponent.parts[0] if exponent.kind == "negative" else exponent
    if exponent.kind not in ("name", "number") or cursor.last.text in (")", "}", "]"):
        return
    token = cursor.next
    is_followed = token.kind == "name" and (not token.spaced or scope.is_odd(exponent.text))
    is_root = (exponent.text, token.text, cursor.peek(1).kind) == ("1", "/", "number")
    is_root &= not token.spaced and (exponent is power.parts[1] or base.kind != "number")
    if is_root or (is_followed and base.text == "e" and not scope.is_known("e")):
        raise ParseError("where does the exponent end? Add brackets", power.place)


def unclear_reach(sign: Token) -> ParseError:
    cause = f"does {sign.text[:9].rstrip('_')} act on the next factor or on more? Add brackets"
    return ParseError(cause, sign.place)
