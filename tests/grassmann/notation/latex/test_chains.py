import pytest

from grassmann.notation.latex.chains import chains
from grassmann.notation.latex.source.displays import Document
from grassmann.notation.latex.source.lexing import spelled
from grassmann.notation.latex.tidying import tidy


def cut(text):
    return [chain for chain in chains(tidy(Document().formula(text).tokens)) if chain.signs]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (r"a &= b, \notag \\ &= c.", "a|b|c"),
        (r"a &=& b \\[2pt] && + x \\ &=& c", "a|b+x|c"),
        (r"a =& b + \\ & + x", "a|b+x"),
        (r"a = \\ b = \\ c", "a|b|c"),
        (r"& a \\ = & b", "a|b"),
        (r"a = b \\ c = d", "a|b c|d"),
        (r"a = b \\ -c = d", "a|b -c|d"),
        (r"a &= b & c &= d \\ e &= f & g &= h", "a|b c|d e|f g|h"),
        (r"a = b, \quad c = d \qquad e = f \text{ or } g = h", "a|b c|d e|f g|h"),
        (r"a = b \implies c = 1.5.", "a|b c|1.5"),
        (r"a = \left( b \right. \\ & \left. + x \right) := c", "a|(b+x)|c"),
        (r"p(x = 1, y) \overset{(3)}{=} \sum_{i=1} z", r"p(x=1,y)|\sum_{i=1}z"),
        (r"\begin{split} a &= b \\ &= c \end{split} \tag{2}", "a|b|c"),
        (r"\boxed{a = b} \phantom{= c}", "a|b"),
        (r"a = (b \\ = c", "a|(b|c"),
    ],
)
def test_a_display_is_cut_into_chains(text, expected):
    found = ("|".join(spelled(side.tokens) for side in chain.sides) for chain in cut(text))
    assert " ".join(found) == expected


@pytest.mark.parametrize(
    ("aside", "is_proviso"),
    [
        (r"\quad (i \neq j)", True),
        (r", \quad i < j", True),
        (r"\quad \text{for even } n", True),
        (r", \qquad n = 2", True),
        (r"\, \text{vol}", True),
        (r"&& \text{by parts}", False),
        (r"\quad \text{(Leibniz)}", False),
        (r"\quad \text{and} \quad c = d", False),
    ],
)
def test_what_restricts_a_claim(aside, is_proviso):
    assert bool(cut("a &= b" + aside)[0].proviso) == is_proviso
