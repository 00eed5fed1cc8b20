"""Stopping at what people write with more than one meaning."""

from grassmann.notation.errors import ParseError
from grassmann.notation.scope import Scope
from grassmann.notation.text.cursor import Cursor
from grassmann.notation.text.tokens import Token
from grassmann.notation.tree import Node

_CLOSING = ("=", "≃", ")", "]", "}", ",")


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


def with_conjugating_stars(tokens: list[Token]) -> list[Token]:
    """A star with nothing to multiply, as in (a b)* = …, is a conjugate, if every star is one."""
    stars = [k for k, token in enumerate(tokens) if token.written in ("*", "**", "∗")]
    is_claim = any(token.text in ("=", "≃") for token in tokens)
    ends = (*_CLOSING, "") if is_claim else _CLOSING
    closing = [k for k in stars if not tokens[k].spaced and tokens[k + 1].text in ends]
    if closing and closing != stars:
        cause = "is this star a conjugate, and are the others? Write ^* for each conjugate"
        raise ParseError(cause, tokens[closing[0]].place)
    return [
        token._replace(text="^" + "*" * len(token.written)) if k in closing else token
        for k, token in enumerate(tokens)
    ]


def require_clear_cross(left: Node, sign: Token, right: Node, scope: Scope) -> None:
    if sign.written == "×" and is_vector(left, scope) and is_vector(right, scope):
        raise ParseError(
            "is × a cross product? Write that as ε_ijk u_j v_k, and a dot product with ·",
            sign.place,
        )


def is_vector(node: Node, scope: Scope) -> bool:
    """As far as can be told without evaluating it."""
    inside = [is_vector(part, scope) for part in node.parts]
    match node.kind:
        case "name":
            return scope.rank(node.text) == 1
        case "list" if len(node.parts) > 1:
            return all(part.kind != "list" for part in node.parts)
        case "product":
            return sum(inside) % 2 == 1
        case "call":
            return node.text in ("conjugate", "dagger", "transpose", "dot") and any(inside)
    return node.kind in ("sum", "negative", "list") and any(inside)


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
