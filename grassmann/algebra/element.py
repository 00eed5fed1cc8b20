"""The one public type: an element of the Grassmann algebra."""

import operator
from collections.abc import Callable, Iterable, Mapping
from functools import reduce
from numbers import Integral
from typing import Any, Literal, overload

import sympy as sp
from sympy.core.function import UndefinedFunction

from grassmann.algebra import printing
from grassmann.algebra.arguments import (
    Operand,
    derivative_variables,
    entrywise,
    flattened,
    is_array,
    is_symbol,
    quote,
    replacements,
    successive_mappings,
)
from grassmann.algebra.interop import AsScalar
from grassmann.algebra.operations import comparison, conjugation, pickling, series, substitution
from grassmann.algebra.operations.points import fields_in, without_point
from grassmann.algebra.rings import RATIONALS, is_scalar
from grassmann.algebra.scalars.conjugates import is_conjugate_call
from grassmann.algebra.storage import deferred, forms
from grassmann.algebra.storage.forms import Form, Sum
from grassmann.algebra.storage.monomials import (
    mask_of,
    name_at,
    name_order,
    position_of,
    positions,
    union,
)
from grassmann.algebra.storage.names import Name
from grassmann.algebra.storage.terms import ONE, Terms
from grassmann.errors import GrassmannError, InputError, InputTypeError, ParityError

Side = Literal["left", "right"]
_Operator = Callable[["Element", Operand], "Element"]

_PARITY_WORDS = {0: "even", 1: "odd", None: "of mixed parity"}


def _operator(
    on_forms: Callable[[Form, Form], Form], on_others: Callable[[Any, Any], Any]
) -> tuple[_Operator, _Operator]:
    """The method for an operator, and the one for when the element stands on its right."""

    def forward(self: "Element", other: Any) -> "Element":
        if not is_operand(other):
            return self._with_other(on_others, other)
        return element_of(on_forms(self._form, form_of(other)))

    def reflected(self: "Element", other: Any) -> "Element":
        if not is_operand(other):
            return self._with_other(lambda body, left: on_others(left, body), other)
        return element_of(on_forms(form_of(other), self._form))

    return forward, reflected


def _negative(form: Form) -> Form:
    return forms.product(-ONE, form)


def _quotient(top: Form, bottom: Form) -> Form:
    return forms.product(top, series.inverse(forms.single(bottom)))


def _power(base: Form, exponent: Form) -> Form:
    return series.power(base, forms.expand(exponent))


class Element(AsScalar):
    """A sum of products of generators, with commuting coefficients. Immutable and hashable.

    Elements come from `generators` and `pairs`; `Element(x)` makes a scalar one.
    `f / g` is f·g⁻¹, with the inverse on the right.

    >>> import grassmann as gr
    >>> a, b = gr.generators("a b")
    >>> 1 / (2 + b*a)
    1/2 + a*b/4
    """

    __slots__ = ()

    def __new__(cls, value: Any = 0) -> "Element":
        return element_of(form_of(value))

    def __setattr__(self, name: str, value: object) -> None:
        raise AttributeError("an Element is immutable")

    __add__, __radd__ = _operator(Sum.of, operator.add)
    __sub__, __rsub__ = _operator(lambda left, right: Sum.of(left, _negative(right)), operator.sub)
    __mul__, __rmul__ = _operator(forms.product, operator.mul)
    __truediv__, __rtruediv__ = _operator(_quotient, operator.truediv)
    __pow__, __rpow__ = _operator(_power, operator.pow)

    def __neg__(self) -> "Element":
        return element_of(_negative(self._form))

    def __pos__(self) -> "Element":
        return self

    def __bool__(self) -> bool:
        return bool(comparison.prefactor(self._form))

    def __eq__(self, other: object) -> bool:
        if not is_operand(other):
            return NotImplemented
        try:
            form = form_of(other)
        except GrassmannError:  # No element equals NaN, say.
            return False
        return comparison.equal(self._form, form)

    def __hash__(self) -> int:
        return comparison.hash_of(self._form)

    def __reduce__(self) -> tuple[Any, ...]:
        return _unpickle, (pickling.describe(self._form),)

    @property
    def body(self) -> sp.Expr:
        """The part with no generator in it."""
        return forms.up_to_grade(self._form, 0).coefficient(0)

    @property
    def soul(self) -> "Element":
        """The element less its body."""
        return element_of(Sum.of(self._form, -forms.up_to_grade(self._form, 0)))

    @property
    def parity(self) -> int | None:
        """0 if the element is even (as zero is), 1 if it is odd, and None if it is neither."""
        return comparison.prefactor(self._form).parity()

    @property
    def generators(self) -> tuple["Element", ...]:
        """The generators that the element depends on, in the order of their names."""
        found = sorted(positions(comparison.support(self._form)), key=name_order)
        return tuple(element_of(Terms.monomial([position])) for position in found)

    @property
    def free_symbols(self) -> set[sp.Basic]:
        """The ordinary symbols in the coefficients, and in the points of fields."""
        f = forms.as_factored(forms.single(self._form))
        front, above = _symbols_in(f.prefactor), _symbols_in(f.exponent)
        if not (front & above or (above and not f.prefactor.has_invertible_body())):
            return front | above
        return {s for s in front | above if not is_symbol(s) or self.diff(s)}

    def coeff(self, monomial: Any) -> sp.Expr:
        """The coefficient of a product of generators, taken in the order written.

        >>> import grassmann as gr
        >>> a, b = gr.generators("a b")
        >>> (1 + 3*a*b).coeff(b*a)
        -3
        """
        key = terms_of(monomial)
        if key.ring is not RATIONALS or [abs(sign) for sign in key.by_mask.values()] != [1]:
            raise InputError(f"expected a product of distinct generators, not {quote(monomial)}")
        mask = union(key.by_mask)
        form = self._form
        if not all(isinstance(part, Terms) for part in forms.parts(form)):
            form = substitution.map_factors(form, lambda f: f.where(lambda m: m | mask == mask))
        return (forms.expand(form).scalar_at(mask) * key.scalar_at(mask)).coefficient(0)

    def grade(self, k: int) -> "Element":
        """The terms with exactly k generators."""
        if not isinstance(k, Integral) or k < 0:
            raise InputError(f"a grade is a whole number from 0 up, not {k!r}")
        low = forms.up_to_grade(self._form, k)
        return element_of(low.where(lambda mask: mask.bit_count() == k))

    def terms(self) -> list[tuple["Element", sp.Expr]]:
        """The pairs (monomial, coefficient), as they are printed.

        >>> import grassmann as gr
        >>> a, b = gr.generators("a b")
        >>> (2 + 3*b*a).terms()
        [(1, 2), (a*b, -3)]
        """
        found = printing.readable_terms(terms_of(self))
        return [(element_of(Terms.monomial(order)), value) for order, value in found]

    def components(self, *generators: Any) -> printing.Components:
        """{monomial in these generators: element}, with f = Σ monomial·element.

        >>> import grassmann as gr
        >>> a, b, psi = gr.generators("a b psi")
        >>> parts = (1 + psi*a + 2*a*b).components(a, b)
        >>> parts, parts[a]
        (1 - a*ψ + a*b*(2), -ψ)
        """
        chosen = list(dict.fromkeys(map(generator_position, flattened(generators))))
        inside, terms = mask_of(chosen), terms_of(self)
        groups: dict[int, dict] = {}
        for mask, value in terms.by_mask.items():
            groups.setdefault(mask & inside, {})[mask] = value
        places = ([i for i, p in enumerate(chosen) if mask >> p & 1] for mask in groups)
        found = []
        for order in (
            [chosen[i] for i in each] for each in sorted(places, key=lambda p: (len(p), p))
        ):
            mask, monomial = mask_of(order), Terms.monomial(order)
            value = Terms(terms.ring, groups[mask]).strip(mask) * monomial.scalar_at(mask)
            found.append((element_of(monomial), list(map(name_at, order)), element_of(value)))
        return printing.Components(found, flattened(generators))

    @overload
    def diff(self, variable: Operand, *more: Operand | Side, side: Side = ...) -> "Element": ...
    @overload
    def diff(self, variable: Iterable[Any], *more: Any, side: Side = ...) -> Any: ...
    def diff(self, variable: Any, *more: Any, side: str = "left") -> Any:
        """The derivative by a generator, from either side, or by an ordinary symbol.

        As in SymPy, `f.diff(a, b)` is `f.diff(a).diff(b)`, and `f.diff(x, 2)` is `f.diff(x, x)`.
        By a vector or a matrix it is the gradient, which has the same shape.

        >>> import grassmann as gr
        >>> a, b = gr.generators("a b")
        >>> (a*b).diff(b), (a*b).diff(b, side="right")
        (-a, a)
        """
        if more and isinstance(more[-1], str):
            more, side = more[:-1], more[-1]
        if side not in ("left", "right"):
            raise InputError(f"side must be 'left' or 'right', not {side!r}")
        variables = derivative_variables([variable, *more])
        return reduce(lambda f, by: _derivative(f, by, side), variables, self)

    def subs(self, mapping: Any, new: Any = None, *, simultaneous: bool = False) -> "Element":
        """Replace generators by odd elements and symbols by even ones.

        Those of a mapping are replaced all at once. As in SymPy, `f.subs(old, new)` replaces one,
        and a list of pairs one after the other, unless `simultaneous`. A vector stands for each of
        its entries. An undefined function is replaced by a function, such as a `sympy.Lambda`.

        >>> import grassmann as gr
        >>> a, b = gr.generators("a b")
        >>> (a + a*b).subs({a: b, b: a})
        b - a*b
        """
        mappings = successive_mappings(mapping, new)
        if simultaneous:
            mappings = [{old: value for each in mappings for old, value in each.items()}]
        return reduce(_substituted, mappings, self)

    def conjugate(self, *, real: Any = (), kind: Literal[1, 2] = 1) -> "Element":
        """Swap each generator with its barred partner, conjugate scalars and reverse products.

        The generators and fields in `real` are their own conjugates. The second kind keeps the
        order of products, and takes θ to θ̄ and θ̄ to −θ.

        >>> import grassmann as gr
        >>> c, d = gr.generators("c d")
        >>> (c*d).conjugate(), (c*d).conjugate(real=[c, d]), (c*d).conjugate(kind=2)
        (-c̄*d̄, -c*d, c̄*d̄)
        """
        generators: set[Name] = set()
        fields: set[Name] = set()
        for each in flattened(real if isinstance(real, Iterable) else [real]):
            if isinstance(name := getattr(each, "name", None), Name):
                fields.add(name)
            else:
                name = name_at(generator_position(each, "a generator or a field"))
                (fields if name.point else generators).add(without_point(name))
        return element_of(conjugation.conjugate(self._form, generators, fields, kind))

    def simplify(self) -> "Element":
        """Apply `sympy.simplify` to each coefficient, which finds such zeros as sin² + cos² − 1."""
        return element_of(substitution.map_held(terms_of(self), sp.simplify, "simplifying"))

    def __repr__(self) -> str:
        return printing.render(self._form, printing.UNICODE)

    def to_ascii(self) -> str:
        """The text form with names spelled out: `thetabar1*theta2` for θ̄₁θ₂."""
        return printing.render(self._form, printing.ASCII)

    def to_latex(self) -> str:
        """LaTeX for math mode."""
        return printing.render(self._form, printing.LATEX)

    def _repr_latex_(self) -> str:
        return rf"$\displaystyle {self.to_latex()}$"

    def _latex(self, printer: object) -> str:
        """The hook by which `sympy.latex` prints an element."""
        return self.to_latex()


element_of = Element._of


def form_of(value: Any) -> Form:
    """The form of an element, or of a scalar taken as one."""
    if isinstance(value, Element):
        return value._form
    if not is_scalar(value):
        raise InputTypeError(
            f"expected an Element, a number or a SymPy expression, not {quote(value)}"
        )
    return Terms.scalar(value)


def terms_of(value: Any) -> Terms:
    return forms.expand(form_of(value))


def is_operand(value: object) -> bool:
    return isinstance(value, Element) or is_scalar(value)


def generator_position(value: object, wanted: str = "a generator") -> int:
    if not isinstance(value, Element):
        raise InputTypeError(f"expected {wanted}, not the {type(value).__name__} {quote(value)}")
    if type(value._form) is deferred.Generator:
        return position_of(value._form.name)
    terms = terms_of(value)
    mask = terms.support()
    if mask.bit_count() != 1 or terms.ring is not RATIONALS or terms.by_mask != {mask: 1}:
        raise InputError(f"expected {wanted}, not {quote(value)}")
    return mask.bit_length() - 1


def require_parity(value: Any, parity: int, role: str) -> Terms:
    """The terms of a value that must be even (0) or odd (1). Zero is both."""
    terms = terms_of(value)
    if terms and terms.parity() != parity:
        raise ParityError(
            f"wrong parity: {role} must be {_PARITY_WORDS[parity]}, "
            f"but {quote(value)} is {_PARITY_WORDS[terms.parity()]}"
        )
    return terms


def _derivative(f: Any, variable: Any, side: str) -> Any:
    if is_array(f):
        return entrywise(f, lambda entry: _derivative(entry, variable, side))
    if is_array(variable):
        return entrywise(variable, lambda entry: _derivative(f, entry, side))
    parts = forms.parts(f._form)
    if is_symbol(variable):
        return element_of(Sum.of(*(substitution.even_derivative(p, variable) for p in parts)))
    position = generator_position(variable, "a generator or a symbol")
    derived = (substitution.odd_derivative(p, position, from_right=side == "right") for p in parts)
    return element_of(Sum.of(*derived))


def _symbols_in(terms: Terms) -> set[sp.Basic]:
    coordinates = (x for _, name in fields_in(terms) for x in name.point)
    return sp.Tuple(*map(terms.coefficient, terms.by_mask), *coordinates).free_symbols


def _substituted(f: Element, mapping: Mapping[Any, Any]) -> Element:
    odd, even, pairs = {}, {}, replacements(mapping)
    if any(isinstance(old, UndefinedFunction) for old, _ in pairs):
        formulas = {old: _formula(old, new) for old, new in pairs}
        return element_of(substitution.substitute_functions(f._form, formulas))
    for old, new in pairs:
        if is_symbol(old) or is_conjugate_call(old):
            even[old] = require_parity(new, 0, f"what replaces the symbol {old}")
        else:
            position = generator_position(old, "a generator or a symbol")
            odd[position] = require_parity(new, 1, f"what replaces the generator {old}")
    return element_of(substitution.substitute(f._form, odd, even))


def _formula(old: Any, new: Any) -> Callable[..., sp.Expr]:
    if not isinstance(old, UndefinedFunction):
        raise InputError(f"replace {quote(old)} in a `subs` of its own, apart from the functions")
    if not callable(new) or isinstance(new, sp.Symbol):
        raise InputTypeError(f"{old} needs a function such as Lambda(x, x**2), not {quote(new)}")
    return lambda *point: Element(new(*point))._scalar(f"cannot replace the function {old}")


def _unpickle(description: pickling.Description) -> Element:
    return element_of(pickling.restore(description))
