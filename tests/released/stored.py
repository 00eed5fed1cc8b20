"""What users store, and questions whose answers must never change.

Each sample is a function that builds an object and returns it, and a function that asks it things.
Both use only what the first release has, so that `record` can run them on any release.
"""

from pathlib import Path

import numpy as np
import sympy as sp

import binarydist as bd
import grassmann as gr
from binarydist.paper import PAPER_SIGMA
from binarydist.sklearn import GrassmannDensity
from grassmann import blocks

x, y = sp.symbols("x y")
f = sp.Function("f")
NAMES = ["rain", "wet", "cold", "wind", "fog"]
SURVEY = "id,sex,smoker,count\n1,F,yes,3\n2,M,no,4\n3,M,?,1\n4,F,no,2\n5,M,yes,6\n"


def numbers(expressions):
    """Expressions at one point, since their spelling may change."""
    values = []
    for expression in map(sp.S, expressions):
        plain = expression.replace(f, lambda u, v: u**2 * v**3).doit()
        symbols = sorted(plain.free_symbols, key=str)
        value = complex(plain.subs({s: sp.Rational(k + 2, 23) for k, s in enumerate(symbols)}))
        values += [value.real, value.imag]
    return values


def coefficients(*elements):
    terms = [term for element in elements for term in element.terms()]
    names = [[each.to_ascii() for each in monomial.generators] for monomial, _ in terms]
    return [names, numbers(value for _, value in terms)]


def elements():
    a, b = gr.generators("a b")
    bar, theta = gr.pairs("theta", 2)
    return [
        sp.Rational(2, 3) + b * a,
        0.25 * bar[1] + 1j * theta[0],
        (x * a * b + sp.sqrt(2)) / (1 - y),
        f(x, y).diff(x) * a + f(x, y).diff(x, y).subs(y, 1) * b,
        a * gr.exp(bar @ [[x, 2], [3, y]] @ theta) + b,
    ]


def supermatrix():
    a, b = gr.generators("a b")
    return gr.SuperMatrix([[x]], [[a]], [[b]], [[2 + a * b]])


def verdict():
    a, b = gr.generators("a b")
    return gr.verify(x * a * b, x * b * a)


def derivation():
    a, b = gr.generators("a b")
    return gr.explain(gr.exp(x * a * b), a, b)


def parse_error():
    try:
        gr.parse("1 +\n (2")
    except gr.ParseError as error:
        return error


def block_integral():
    n = sp.Symbol("n")
    (bar, theta), (etabar, eta) = blocks.pairs("theta", n), blocks.pairs("eta", n)
    action = bar @ sp.MatrixSymbol("A", n, n) @ theta + etabar @ theta + bar @ eta
    return blocks.integrate(blocks.exp(action), theta, bar)


def concrete(Z):
    n = sp.Symbol("n")
    return coefficients(blocks.concrete(Z, {sp.MatrixSymbol("A", n, n): [[1, 2], [3, 5]]}))


def single():
    model = bd.GrassmannBinary(np.array(PAPER_SIGMA, float), NAMES)
    model.codings = {"rain": ("dry", "rainy")}
    return model


def mixture():
    return bd.Mixture([single(), bd.GrassmannBinary(np.eye(5) / 4, NAMES)], [0.75, 0.25])


def model_answers(model):
    given = model.conditional({0: 1})
    states = np.ones((40, model.p))
    states[::2, 1], states[::3, 0] = 0, np.nan
    return [model.names, dict(model.codings), model.table(), given.mean(), model.logpmf(states)]


def rows():
    return single().marginal([0, 1, 2]).sample(300, rng=0)


def fit_answers(result):
    bootstrap = result.intervals("bootstrap", resamples=2, rng=0)
    return [
        [result.log_likelihood, result.aic, result.converged, result.method],
        f"{result.log_likelihood:.2f}" in result.summary(),
        np.shape(bootstrap.mean.low),
        model_answers(result.distribution),
    ]


def fitted(**options):
    return lambda: bd.fit(rows(), rng=0, **options), fit_answers


def from_file(read, text):
    Path("sample.csv").write_text(text)
    return read("sample.csv")


def table_answers(table):
    fit = bd.fit(table, rng=0, method="smooth", starts=1)
    return [table.names, table.values, table.weights, table.codings, table.other_columns, fit.n]


def symbolic_answers(model):
    given = model.conditional({0: 1})
    return numbers([model.pmf([1, 0, 1]), *given.mean(), *model.marginal([0, 1]).cov()])


SAMPLES = {
    "elements": (elements, lambda found: coefficients(*found)),
    "vector": (lambda: gr.Vector(elements()[:2]), lambda v: coefficients(*v, v @ v)),
    "supermatrix": (supermatrix, lambda M: coefficients(M.berezinian(), M.supertrace())),
    "verdict": (verdict, lambda v: [v.status, v.witness.monomial.to_ascii(), v.slip in str(v)]),
    "derivation": (derivation, lambda d: ["∫" in str(d), r"\int" in d.to_latex()]),
    "parse_error": (parse_error, lambda error: [error.line, error.column]),
    "block_integral": (block_integral, concrete),
    "symbolic_sigma": (lambda: bd.SymbolicBinary(3), symbolic_answers),
    "symbolic_precision": (lambda: bd.SymbolicBinary(3, "precision"), symbolic_answers),
    "single": (single, model_answers),
    "mixture": (mixture, model_answers),
    "fit_free": fitted(method="free"),
    "fit_smooth": fitted(method="smooth"),
    "fit_dominant": fitted(method="dominant"),
    "fit_mixture": fitted(components=2),
    "intervals": (
        lambda: bd.fit(rows(), rng=0).intervals(),
        lambda found: [found.mean.low, found.cov.high, "95%" in str(found)],
    ),
    "estimator": (
        lambda: GrassmannDensity(random_state=0).fit(rows()),
        lambda found: [found.score([[0, 1, 1]]), found.transform([[1, np.nan, 0]])],
    ),
    "validity": (lambda: single().validity, lambda found: [found.status, bool(found)]),
    "comparison": (lambda: single().same_distribution(single().fix_gauge()), bool),
    "estimate": (
        lambda: bd.Estimate(1.5, 0.25),
        lambda found: [float(found), found.standard_error],
    ),
    "table": (lambda: from_file(bd.read_table, SURVEY), table_answers),
    "matrix": (
        lambda: from_file(bd.read_matrix, "a,b\n0.5,1/3\n-0.1,0.5\n"),
        lambda found: [found.names, np.asarray(found)],
    ),
    "crosscheck": (lambda: bd.crosscheck([[0.5]]), lambda found: [found.ok, bool(str(found))]),
    "paper_report": (
        lambda: type(report := bd.check_paper())(report.findings[:3]),
        lambda found: [[each.status for each in found.findings], "proved" in str(found)],
    ),
}
SAVED_AS_JSON = ("single", "mixture")


def flat(answers):
    """Nested answers as one list of plain values."""
    if hasattr(answers, "tolist"):
        answers = answers.tolist()
    if isinstance(answers, dict):
        answers = list(answers.items())
    if isinstance(answers, list | tuple):
        return [value for each in answers for value in flat(each)]
    return [answers]
