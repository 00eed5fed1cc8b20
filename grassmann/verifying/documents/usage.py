"""Guessing what a name is from how a stretch of a document uses it. A guess is only ever advice."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from itertools import pairwise

from grassmann.algebra.storage.names import GREEK
from grassmann.notation.tree import BRA, KET, Node
from grassmann.verifying.documents.ingredients import head, is_call, is_inverse

_USUALLY_ODD = ("theta", "eta", "xi", "psi", "chi", "zeta", "Psi")
_OF_NO_NUMBER = {"with states", "commuted", "anticommuted", "inverted", "index"}
_SYMBOLS = ("delta", "epsilon", "sigma", "gamma")
_OF_MATRICES = ("det", "Pf")


def stem(name: str) -> str:
    """θ̄ is declared together with θ."""
    return name.replace("bar", "", 1) if name.replace("bar", "", 1) in _USUALLY_ODD else name


def generators_in(sides: Iterable[Node]) -> set[str]:
    names = {stem(node.text) for side in sides for node in side.walk() if node.kind == "name"}
    return names.intersection(_USUALLY_ODD)


def matrices_in(sides: Iterable[Node]) -> set[str]:
    """The names that have a determinant or two indices."""
    return {
        node.parts[0].text
        for side in sides
        for node in side.walk()
        if is_call(node, *_OF_MATRICES) or (node.kind == "indexed" and len(node.parts) == 3)
        if node.parts[0].kind == "name" and node.parts[0].text.isupper()
    }


def has_single_measure(sides: Iterable[Node]) -> bool:
    """Whether there is a plain dθ, and not just 𝒟θ or dⁿθ."""
    measure = (node for side in sides for node in side.walk() if node.kind == "differential")
    return any(node.text == "d" and len(node.parts) == 1 for node in measure)


def has_vectors(sides: list[Node], matrices: set[str]) -> bool | None:
    """Whether the generators in some formulas come as vectors. None if there are none."""
    if not generators_in(sides):
        return None
    return any(
        is_call(node, *_OF_MATRICES)
        or (node.kind == "name" and node.text in matrices)
        or (
            (node.kind == "indexed" or is_call(node, "transpose", "dagger"))
            and stem(node.parts[0].text) in _USUALLY_ODD
        )
        for side in sides
        for node in side.walk()
    )


class Usage:
    """`equations` are pairs of sides, and `named` are the left sides of those in the prose."""

    def __init__(self, equations: list[tuple[Node, Node]], named: Iterable[Node] = ()) -> None:
        formulas = [side for pair in equations for side in pair]
        self._signs: dict[str, set[str]] = defaultdict(set)
        self._numbers: dict[str, set[int]] = defaultdict(set)
        self._points: dict[str, str] = {}
        self._sizes: Counter[str] = Counter()
        self._uses: Counter[tuple[str, str]] = Counter()
        self.spinors: set[str] = set()
        self._company: dict[str, set[str]] = defaultdict(set)
        self.usual_size = "n"  # where the stretch names none
        self._blocks: Counter[frozenset[str]] = Counter()
        for formula in formulas:
            for node in formula.walk():
                self._note(node)
        for node in named:
            self._signs[node.text].update(["defined"] * node.text[:1].isupper())
            self._uses["set", node.text] += 1
        for left, right in equations:
            self._note_company(left, right)
        for node in (node for formula in formulas for node in formula.walk()):
            self._note_neighbours(node)
            self._note_sandwich(node)

    def _note(self, node: Node) -> None:
        signs = self._signs
        self._uses[node.kind, stem(node.text)] += 1
        subject = head(node.parts[0]).text if node.parts else ""
        if node.kind == "name" and stem(node.text) != node.text:
            signs[stem(node.text)].add("paired")
        elif node.kind == "indexed":
            self._note_indices(stem(subject), node.parts[1:])
        elif node.kind == "range" and node.text in ("to", "permutation"):
            self._sizes.update(part.text for part in node.parts[-1:] if part.kind == "name")
        elif node.kind == "power":
            self._note_exponent(stem(subject), node.parts[1])
        elif node.kind == "differential":
            for each in node.parts[0].walk():
                signs[stem(each.text)].update(["integrated", *["of two"] * (len(node.parts) > 1)])
            if stem(subject) in _USUALLY_ODD:
                self._sizes.update(part.text for part in node.parts[1:] if part.kind == "name")
        elif is_call(node, "factorial"):
            signs[subject].add("unclear")
        elif is_call(node, "conjugate", "dagger"):
            signs[subject].update(["paired", node.text])
        elif is_call(node, "transpose", "dot", *_OF_MATRICES):
            signs[stem(subject)].add(node.text)
        elif node.kind == "call" and all(head(part).kind == "name" for part in node.parts):
            arguments = [stem(head(part).text) for part in node.parts]
            signs[stem(node.text)].add("called")
            if not any(each in _USUALLY_ODD for each in arguments):
                self._points.setdefault(stem(node.text), ", ".join(arguments))
        for dots, last in zip(node.parts, node.parts[1:], strict=False):
            if dots.kind == "dots":
                ends = (part.parts[-1] for part in last.walk() if part.kind == "indexed")
                self._sizes.update(end.text for end in ends if end.kind == "name")

    def _note_exponent(self, name: str, exponent: Node) -> None:
        """What may be an upper index, or have one, is left for the writer to declare."""
        if exponent.kind == "negative" and exponent.parts[0].text == "1":
            self._signs[name].add("inverted")
        elif name != "e" and exponent.text not in ("2", "3", "4"):
            self.spinors.update(name for each in exponent.factors if each.text.endswith("dot"))
            for each in (name, *(factor.text for factor in exponent.factors)):
                self._signs[each].add("unclear")

    def _note_company(self, left: Node, right: Node) -> None:
        nodes = [*left.walk(), *right.walk()]
        names = {stem(node.text) for node in nodes if node.kind == "name"}
        for name in names:
            self._company[name] |= names
            if any(is_call(node, KET, BRA) for node in nodes):
                self._signs[name].add("with states")
            if any(is_call(node, "anticommutator") for node in nodes):
                self._signs[name].add("anticommuted")
            if any(is_call(node, "commutator") for node in nodes):
                self._signs[name].add("commuted")
            if names.intersection(_USUALLY_ODD):
                self._signs[name].add("with generators")
        is_restated = any(node.text == left.text for node in right.walk())
        if left.kind in ("name", "call") and right.parts and not is_restated:
            self._signs[left.text].add("defined")

    def _note_indices(self, name: str, indices: tuple[Node, ...]) -> None:
        if indices[0].kind == "given":
            indices = indices[0].parts
        texts = [index.text for index in indices]
        for text in filter(str.isalpha, texts):
            self._signs[text].add("index")
        self.spinors.update(name for text in texts if text.endswith("dot"))
        if len(texts) == 1 and texts[0].isdecimal() and len(texts[0]) <= 2:
            self._numbers[name].update(map(int, texts[0]))
            self._signs[name].add("two" if len(texts[0]) == 2 else "numbered")
        elif len(texts) <= 2:
            self._signs[name].add("two" if len(texts) == 2 else "lettered")
            if len(set(texts)) == 2 and all(len(text) == 1 and text.isupper() for text in texts):
                self._blocks[frozenset(texts)] += 1
                self._signs[name].add("blocks")
            elif all(text.islower() for text in texts):
                self._signs[name].add("running")

    def _note_neighbours(self, node: Node) -> None:
        """The η of M⁻¹η is a vector if M is a matrix, and that of ψ̄η if ψ is a vector."""
        bare = [each.parts[0] if is_inverse(each) else each for each in node.factors]
        names = [stem(each.text) if each.kind == "name" else "" for each in bare]
        for pair in pairwise(names):
            for name, other in pair, pair[::-1]:
                is_array = self.is_matrix(other) or (self.is_odd(other) and self.is_vector(other))
                if self.is_odd(name) and is_array:
                    self._signs[name].add("contracted")

    def _note_sandwich(self, node: Node) -> None:
        """The A of θ̄Aθ is a matrix if θ is a vector."""
        factors = node.factors
        for first, middle, last in zip(factors, factors[1:], factors[2:], strict=False):
            left = first.parts[0] if is_call(first, "transpose", "dagger", "conjugate") else first
            are_bare = left.kind == middle.kind == last.kind == "name"
            if are_bare and self.is_odd(left.text) and self.is_vector(stem(last.text)):
                self._signs[middle.text].update(["two", "with generators"])

    def is_odd(self, name: str) -> bool:
        return stem(name) in _USUALLY_ODD and "two" not in self._signs[stem(name)]

    def is_of_interest(self, name: str) -> bool:
        """A generator, a mode or a matrix, without which a link is hardly ours to judge."""
        return self.is_odd(name) or self.is_matrix(name) or self._is_mode(name)

    def modes(self) -> set[str]:
        return set(filter(self._is_mode, list(self._signs)))

    def _is_mode(self, name: str) -> bool:
        """A boson's a and a† look the same, so there must be a sign of fermions too."""
        signs = self._signs[name]
        is_ladder = name in ("a", "b", "c", "f") and "dagger" in signs and "lettered" not in signs
        return is_ladder and bool(signs & {"anticommuted", "with generators"})

    def is_vector(self, name: str) -> bool:
        return bool(self._signs[name] & {"numbered", "lettered", "transpose", "contracted"})

    def is_integrated(self, name: str) -> bool:
        return "integrated" in self._signs[name]

    def is_matrix(self, name: str) -> bool:
        signs = self._signs[name]
        is_shown = "blocks" in signs or (
            "with generators" in signs and bool(signs & {"two", *_OF_MATRICES})
        )
        return name[:1].isupper() and is_shown

    @property
    def size(self) -> str:
        """A letter if any index runs, and otherwise the highest index that is written."""
        if self._sizes:
            return self._sizes.most_common(1)[0][0]
        of_interest = [name for name in list(self._signs) if self.is_of_interest(name)]
        numbers = [number for name in of_interest for number in self._numbers[name]]
        is_open = any(self._signs[name] & {"running", "blocks"} for name in of_interest)
        highest = max(numbers, default=0)
        if highest and not is_open:
            return str(highest)
        letters = (self.usual_size, "n", "N")
        return next(
            (x for x in letters if self._uses["name", x] or self._uses["set", x]), letters[0]
        )

    def partition(self) -> list[str]:
        """The pair of index sets that most blocks are taken over."""
        pairs = [pair for pair, _ in self._blocks.most_common() if len(pair) == 2]
        return sorted(pairs[0]) if pairs else []

    def declaration(self, name: str) -> str | None:
        signs, size = self._signs[name], self.size
        if len(name) != 1 and name not in GREEK:
            return None
        if self.is_odd(name):
            if name in self.spinors and "integrated" not in signs:
                return None  # Spinors have more conventions than can be guessed.
            if name in self.spinors and signs & {"unclear", "of two"}:
                return f"spinor {name}"
            if self._company[name] & self.spinors and name not in self.spinors:
                return None  # It may be a spinor too, or the parameter of one.
            if "dot" in signs:
                return f"field {name}(t)"
            if name in self._points and 4 * self._uses["call", name] >= self._uses["name", name]:
                return f"field {name}({self._points[name]})"
            if self.is_vector(name):
                return f"pairs {name} {size}" if "paired" in signs else f"odd {name}[{size}]"
            return f"odd {name} {name}bar" if "paired" in signs else f"odd {name}"
        if self._is_mode(name):
            return f"mode {name}"
        if "unclear" in signs or name in _SYMBOLS:
            return None
        if self.is_matrix(name):
            return f"{'antisymmetric' if 'Pf' in signs else 'matrix'} {name} {size}"
        is_index = "index" in signs and name in "ijklmn"
        if is_index or "defined" in signs or (name[0].isupper() and signs & _OF_NO_NUMBER):
            return None
        if "called" in signs:
            return f"function {name}" if name in ("f", "g") and name not in self._points else None
        if "numbered" in signs and not signs & {"lettered", "two"}:
            return "even " + " ".join(f"{name}{k}" for k in sorted(self._numbers[name]))
        if signs & {"transpose", "dagger", "dot", "lettered", "two", *_OF_MATRICES}:
            return None
        return f"even {name}"
