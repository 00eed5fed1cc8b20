"""The two measures that the block rules know: ∏dθ̄ᵢdθᵢ, in either order, and dξₙ…dξ₁."""

from collections.abc import Sequence
from itertools import takewhile

from grassmann.blocks.vectors import BlockVector, block_of
from grassmann.notation.any_size.contraction import Translator, letters_of, require, require_whole
from grassmann.notation.evaluation.repetition import range_letters
from grassmann.notation.evaluation.scripts import with_numbers_as_indices
from grassmann.notation.scope.spelling import canonical
from grassmann.notation.tree import Node, joined

_DESCENDING = "descending"


def vectors_of(measure: Sequence[Node], translator: Translator) -> list[BlockVector]:
    nodes = [inner for outer in measure for inner in outer.factors]
    vectors = [vector for node in nodes for vector in _vectors(node, translator)]
    is_descending = any(node.text == _DESCENDING for node in nodes)
    if len(vectors) == 1:
        require(is_descending or translator.context.reading("order") == _DESCENDING)
    else:
        found = list(map(block_of, vectors))
        require(not is_descending and [block.conjugate() for block in found[::2]] == found[1::2])
    return vectors


def _vectors(node: Node, translator: Translator) -> list[BlockVector]:
    if node.kind == "differential":
        vector = translator.value(node.parts[0])
        require(isinstance(vector, BlockVector))
        for power in node.parts[1:]:
            require(translator.value(power) == vector.length)
            require(translator.context.reading("pairs") == "paired")
        return [vector]
    body, *ranges = node.parts
    require(node.text == "product" and len(ranges) == 1 and len(body.factors) == 2)
    vectors = []
    for differential in body.factors:
        require(differential.kind == "differential" and differential.parts[0].kind == "indexed")
        entry = differential.parts[0]
        require({*letters_of(entry, translator.context)} == range_letters(node))
        vectors.append(translator.value(entry.parts[0]))
        require_whole(ranges[0], vectors[-1].length, translator)
    return vectors


def without_dots(node: Node, translator: Translator) -> Node:
    """dθ̄₁dθ₁…dθ̄ₙdθₙ is dθ̄ dθ, and dξₙ…dξ₁ is dξ. Other dots have no translation."""
    require(node.kind != "dots")
    run = list(takewhile(lambda each: each.kind in ("differential", "dots"), node.factors))
    if not any(each.kind == "dots" for each in run):
        return node._replace(parts=tuple(without_dots(part, translator) for part in node.parts))
    written = [with_numbers_as_indices(n.parts[0], translator.context) for n in run if n.parts]
    require(len(written) == len(run) - 1)
    require(written and all(n.kind == "indexed" and len(n.parts) == 2 for n in written))
    bases = list({n.parts[0].shape: n.parts[0] for n in written}.values())
    n = str(getattr(translator.value(bases[0]), "length", ""))
    is_paired = len(bases) == 2
    patterns = [["1", n], ["1", "2", n]] if is_paired else [[n, "1"], [n, "2", "1"]]
    found = [(entry.parts[0].shape, canonical(entry.parts[1].text)) for entry in written]
    require(found in ([(base.shape, k) for k in numbers for base in bases] for numbers in patterns))
    require(len(bases) <= 2 and run[-3 if is_paired else 1].kind == "dots")
    kind = "d" if is_paired else _DESCENDING
    measure = [Node("differential", node.place, (base,), kind) for base in bases]
    rest = (without_dots(part, translator) for part in node.parts[len(run) :])
    return joined("product", [*measure, *rest])
