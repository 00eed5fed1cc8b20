"""Guessing what a name is from how a stretch of a document uses it. A guess is only ever advice."""

from collections import Counter, defaultdict

from grassmann.notation.tree import BRA, KET, Node
from grassmann.verifying.documents.ingredients import head, is_call

_USUALLY_ODD = ("theta", "eta", "xi", "psi", "chi", "zeta", "Psi")
_OF_MATRICES = ("det", "Pf", "tr")


def stem(name: str) -> str:
    """θ̄ is declared together with θ."""
    return name.replace("bar", "", 1) if name.replace("bar", "", 1) in _USUALLY_ODD else name


class Usage:
    def __init__(self, formulas: list[Node]) -> None:
        self._signs: dict[str, set[str]] = defaultdict(set)
        self._numbers: dict[str, set[int]] = defaultdict(set)
        self._points: dict[str, str] = {}
        self._sizes: Counter[str] = Counter()
        self._blocks: Counter[frozenset[str]] = Counter()
        for formula in formulas:
            has_states = any(is_call(node, KET, BRA) for node in formula.walk())
            for node in formula.walk():
                self._note(node, has_states)
        for node in (node for formula in formulas for node in formula.walk()):
            self._note_sandwich(node)

    def _note(self, node: Node, has_states: bool) -> None:
        signs = self._signs
        subject = head(node.parts[0]).text if node.parts else ""
        if node.kind == "name" and stem(node.text) != node.text:
            signs[stem(node.text)].add("paired")
        elif node.kind == "indexed":
            self._note_indices(stem(subject), node.parts[1:])
        elif node.kind == "range" and node.text in ("to", "permutation"):
            self._sizes.update(part.text for part in node.parts[-1:] if part.kind == "name")
        elif node.kind == "power" and node.parts[1].kind == "name":
            signs[stem(subject)].add("raised")
        elif is_call(node, "conjugate", "dagger"):
            signs[subject].update(["paired", node.text + " on states" * has_states])
        elif is_call(node, "transpose", *_OF_MATRICES):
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

    def _note_indices(self, name: str, indices: tuple[Node, ...]) -> None:
        if indices[0].kind == "given":
            indices = indices[0].parts
        texts = [index.text for index in indices]
        if len(texts) == 1 and texts[0].isdecimal() and len(texts[0]) <= 2:
            self._numbers[name].update(map(int, texts[0]))
            self._signs[name].add("two" if len(texts[0]) == 2 else "numbered")
        elif len(texts) <= 2:
            self._signs[name].add("two" if len(texts) == 2 else "lettered")
            if len(texts) == 2 and all(len(text) == 1 and text.isupper() for text in texts):
                self._blocks[frozenset(texts)] += 1
                self._signs[name].add("blocks")
            elif all(text.islower() for text in texts):
                self._signs[name].add("running")

    def _note_sandwich(self, node: Node) -> None:
        """The A of θ̄Aθ is a matrix if θ is a vector."""
        factors = node.factors
        for first, middle, last in zip(factors, factors[1:], factors[2:], strict=False):
            left = first.parts[0] if is_call(first, "transpose", "dagger", "conjugate") else first
            are_bare = left.kind == middle.kind == last.kind == "name"
            if are_bare and self.is_odd(left.text) and self._is_vector(stem(last.text)):
                self._signs[middle.text].add("two")

    def is_odd(self, name: str) -> bool:
        return stem(name) in _USUALLY_ODD and "two" not in self._signs[stem(name)]

    def is_of_interest(self, name: str) -> bool:
        """A generator, a mode or a matrix, without which a link is hardly ours to judge."""
        return self.is_odd(name) or self._is_matrix(name) or self._is_mode(name)

    def _is_mode(self, name: str) -> bool:
        return name in ("a", "b", "c", "f") and "dagger on states" in self._signs[name]

    def _is_vector(self, name: str) -> bool:
        return bool(self._signs[name] & {"numbered", "lettered", "transpose"})

    def _is_matrix(self, name: str) -> bool:
        signs = self._signs[name]
        return name[:1].isupper() and bool(signs & {"two", *_OF_MATRICES})

    @property
    def size(self) -> str:
        """A letter if any index runs, and otherwise the highest index that is written."""
        if self._sizes:
            return self._sizes.most_common(1)[0][0]
        of_interest = [name for name in list(self._signs) if self.is_of_interest(name)]
        numbers = [number for name in of_interest for number in self._numbers[name]]
        is_open = any(self._signs[name] & {"running", "blocks"} for name in of_interest)
        return str(max(numbers)) if numbers and max(numbers) and not is_open else "n"

    def partition(self) -> list[str]:
        """The pair of index sets that most blocks are taken over."""
        pairs = [pair for pair, _ in self._blocks.most_common() if len(pair) == 2]
        return sorted(pairs[0]) if pairs else []

    def declaration(self, name: str) -> str | None:
        signs, size = self._signs[name], self.size
        if not name.isalpha() or "raised" in signs:
            return None
        if self.is_odd(name):
            if name in self._points:
                return f"field {name}({self._points[name]})"
            if self._is_vector(name):
                return f"pairs {name} {size}" if "paired" in signs else f"odd {name}[{size}]"
            return f"odd {name} {name}bar" if "paired" in signs else f"odd {name}"
        if self._is_mode(name):
            return f"mode {name}"
        if self._is_matrix(name):
            return f"{'antisymmetric' if 'Pf' in signs else 'matrix'} {name} {size}"
        if "called" in signs:
            return f"function {name}" if name in ("f", "g") and name not in self._points else None
        if signs == {"numbered"}:
            return "even " + " ".join(f"{name}{k}" for k in sorted(self._numbers[name]))
        if "transpose" in signs or "dagger" in signs or signs & {"lettered", "two"}:
            return None
        return f"even {name}"
