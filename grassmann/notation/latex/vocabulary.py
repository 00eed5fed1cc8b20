"""What LaTeX's own commands mean in a formula."""

from grassmann.algebra.storage.names import GREEK


def commands(words: str) -> frozenset[str]:
    return frozenset("\\" + word for word in words.split())


LETTERS = {"\\" + word: word for word in [*GREEK, "Xi", "Upsilon", "hbar", "ell", "Box", "nabla"]}
LETTERS |= {rf"\var{word}": word for word in ("epsilon", "theta", "rho", "sigma", "kappa")}
LETTERS |= {r"\varphi": "varphi", r"\square": "Box", r"\infty": "oo", r"\imath": "i"}

# An accent or a font makes another name: \tilde\Sigma is Sigmatilde.
MARKS = dict.fromkeys(commands("bar overline overbar widebar"), "bar")
MARKS |= {rf"\{wide}{word}": word for word in ("tilde", "hat", "check") for wide in ("", "wide")}
MARKS |= {r"\slashed": "slash", r"\vec": "vec", r"\breve": "breve"}
MARKS |= {rf"\math{word}": word for word in ("cal", "scr", "frak", "bb")}
BOLD = commands("bm boldsymbol mathbf pmb symbf")
UPRIGHT = commands("mathrm operatorname mathsf mathtt mathop mathit")
TEXT = commands("text textrm textnormal textup textit textbf mbox hbox intertext shortintertext")

_FUNCTION_WORDS = """
    exp log sqrt det Pf tr str Ber diag sgn sign arg re im erf erfc erfi sinc Ei Si Ci sin cos tan
    cot sec csc sinh cosh tanh coth sech csch asin acos atan acot asinh acosh atanh
"""
FUNCTIONS = {word: word for word in _FUNCTION_WORDS.split()}
FUNCTIONS |= {"max": "Max", "min": "Min"}
FUNCTIONS |= {"ln": "log", "Det": "det", "pf": "Pf", "Pfaff": "Pf", "Tr": "tr", "Re": "re"}
FUNCTIONS |= {"Im": "im", "arcsin": "asin", "arccos": "acos", "arctan": "atan"}
FUNCTIONS |= dict.fromkeys(["Str", "STr", "sTr"], "str")
FUNCTIONS |= dict.fromkeys(["sdet", "Sdet", "SDet"], "Ber")

BRACKETS = ("(", "[", r"\{", "{", r"\lvert", r"\lfloor", r"\lceil")
MATRICES = ("matrix", "pmatrix", "bmatrix", "Bmatrix", "vmatrix", "smallmatrix", "array")
TIMES = (r"\cdot", r"\times", r"\wedge")

EQUALS, DEFINES = "=", (r"\equiv", r"\coloneqq", r"\eqqcolon")
DEMANDS = r"\demands"  # an = with ! over it
RELATIONS = {EQUALS, *DEFINES, DEMANDS, "<", ">"} | commands(
    "ne le ge ll gg approx simeq sim cong propto to mapsto leftrightarrow in notin subset "
    "subseteq supset supseteq lesssim gtrsim"
)
IMPLICATIONS = commands("Rightarrow Leftarrow Leftrightarrow")

# Each spelling on the right is read as the one on the left.
_SPELLINGS = {
    r"\dots": r"\cdots \ldots \dotsc \dotsb \dotsm \dotsi \dotso … ⋯",
    r"\frac": r"\dfrac \tfrac \cfrac \nicefrac \sfrac",
    r"\binom": r"\dbinom \tbinom",
    r"\coloneqq": r"\coloneq \triangleq \doteq \defeq ≔",
    r"\equiv": "≡",
    r"\ne": r"\neq ≠",
    r"\le": r"\leq \leqslant ≤",
    r"\ge": r"\geq \geqslant ≥",
    r"\to": r"\rightarrow \longrightarrow →",
    r"\mapsto": r"\longmapsto",
    r"\Rightarrow": r"\implies \Longrightarrow \therefore ⇒",
    r"\Leftarrow": r"\impliedby \Longleftarrow",
    r"\Leftrightarrow": r"\iff \Longleftrightarrow ⇔",
    r"\dagger": r"\dag †",
    r"\cdot": "· ⋅",
    r"\times": "×",
    r"\int": r"\iint \iiint \idotsint ∫",
    r"\sum": "∑",
    r"\prod": "∏",
    r"\partial": "∂",
    r"\langle": "⟨",
    r"\rangle": "⟩",
    r"\quad": r"\qquad \hfill",
    r"\\": r"\cr \newline",
    r"\{": r"\lbrace",
    r"\}": r"\rbrace",
    "[": r"\lbrack",
    "]": r"\rbrack",
    "|": r"\vert \mid",
    "*": r"\ast ∗",
    "-": "− –",
    "'": "′ ’",
    **{"\\" + word: letter for word, letter in GREEK.items()},
}
SYNONYMS = {other: usual for usual, others in _SPELLINGS.items() for other in others.split()}

GAPS = commands(", ; : > enspace thinspace medspace thickspace") | {"\\ ", "~"}
SIZES = commands("left right middle mleft mright") | {
    rf"\{size}{side}" for size in ("big", "Big", "bigg", "Bigg") for side in ("", "l", "r", "m")
}
INVISIBLE = commands(
    "! / notag nonumber displaystyle textstyle scriptstyle limits nolimits allowbreak displaybreak "
    "qedhere relax protect strut mathstrut hline small footnotesize negthinspace nobreak bf it"
)
# These lose their first argument. \textcolor{red}{x} leaves {x}.
HIDDEN = commands("tag label phantom hphantom vphantom vspace color textcolor index footnote")
# These leave their argument as it is.
FRAMES = commands(
    "boxed ensuremath smash mathclap mathllap mathrlap lefteqn shoveleft shoveright cancel "
    "underbrace overbrace underbracket overbracket mathrel mathbin mathord"
)
