from itertools import product

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.optimize import OptimizeResult
from scipy.stats import entropy

from binarydist.errors import BinaryDistError, InputError, TooLargeError
from binarydist.fitting.moments import MomentsWarning, from_moments
from binarydist.fitting.moments.arguments import checked_target
from binarydist.fitting.moments.entropy import entropy_deficit, independent_table, signed_table
from binarydist.fitting.moments.feasibility import some_distribution_has
from binarydist.fitting.moments.large import any_valid
from binarydist.numeric import GrassmannBinary
from binarydist.paper import PAPER_CORRELATIONS, PAPER_MEANS, PAPER_SIGMA


def states(p):
    return np.array(list(product((0, 1), repeat=p)))


def by_determinants(sigma):
    """The table from the definition."""
    zeros = 1 - states(len(sigma))
    matrices = np.array(sigma, float) - zeros[:, None] * np.eye(len(sigma))
    return (-1.0) ** zeros.sum(axis=1) * np.linalg.det(matrices)


def moments_of(table):
    X = states(len(table).bit_length() - 1)
    mean = table @ X
    cov = (X - mean).T * table @ (X - mean)
    return mean, cov / np.sqrt(np.outer(cov.diagonal(), cov.diagonal()))


def assert_has(model, mean, corr, atol=1e-12):
    table = by_determinants(model.sigma)
    assert table.min() > -1e-12
    found_mean, found_corr = moments_of(table)
    assert_allclose(found_mean, mean, atol=1e-12)
    assert_allclose(found_corr, np.where(np.eye(len(mean)), 1, corr), atol=atol)


def random_model(p, seed):
    V, K = np.random.default_rng(seed).normal(size=(2, p, p)) / np.sqrt(p)
    return GrassmannBinary(np.eye(p) - np.linalg.inv(np.eye(p) + V @ V.T + K - K.T))


def test_the_papers_model():
    model = from_moments(PAPER_MEANS, PAPER_CORRELATIONS, rng=0)
    assert_has(model, PAPER_MEANS, PAPER_CORRELATIONS)
    table = by_determinants(model.sigma)
    assert entropy(table) == pytest.approx(2.55024, abs=5e-6)
    assert np.abs(table - by_determinants(PAPER_SIGMA)).sum() / 2 < 0.01


@pytest.mark.parametrize(
    "given",
    [{"corr": [[1, 0.5], [0.5, 1]]}, {"cov": [[0.25, 0.125], [0.125, 0.25]]}, {"cov": 0.125}],
)
def test_a_pair(given):
    assert_allclose(from_moments([0.5, 0.5], **given).table(), [0.375, 0.125, 0.125, 0.375])


@pytest.mark.parametrize(
    ("mean", "corr", "atol"),
    [
        ([2 / 3, 5 / 9], 0.7905694, 1e-12),
        ([2 / 3, 5 / 9], 0.7905695, 1e-7),
        ([0.5, 0.3], 0.6547, 5e-5),
        ([0.5, 0.3], -0.6547, 5e-5),
        ([0.5, 0.5], -1, 1e-12),
        ([0.3] * 4, 1, 1e-6),
        ([0.5] * 3, -0.25, 1e-6),
    ],
)
def test_moments_at_the_edge_are_accepted(mean, corr, atol):
    assert_has(from_moments(mean, corr, rng=0), mean, corr, atol)


@pytest.mark.parametrize(
    ("mean", "corr", "message"),
    [
        ([0.5, 0.3], 0.9, "x1 and x2 is 0.9.* ±0.6547"),
        ([0.5, 0.3], 0.7, "±0.6547"),
        ([0.5, 0.3], 0.6548, "±0.6547"),
        ([0.2, 0.3], -0.5, "-0.3273 to 0.7638"),
        ([0.5, 1], 0.1, "allow only 0"),
        ([0.5] * 5, -0.5, "no distribution .* eigenvalue -1$"),
        ([0.5] * 3, -0.4, "no binary distribution .* x1, x2, x3"),
        ([0.5] * 5, -0.22, "no binary distribution .* every three"),
        ([0.5] * 3, -0.3, "some binary distribution .* no Σ does.* -0.250 .*nearest=True"),
        ([0.5, 0.5], [[1, np.nan], [np.nan, 1]], r"corr\[0, 1\] is NaN"),
        ([0.5, 0.5], [[1, 0.1], [0.2, 1]], r"symmetric, but corr\[0, 1\]"),
        ([0.5, 0.5], [[0.25, 0.1], [0.1, 0.25]], r"corr\[0, 0\] .* goes in cov"),
        ([0.5, 0.5], np.eye(3), "2 means, but corr has 3"),
        ([0.5, 0.5], [[1, 0], [0]], "differ in length"),
        ([0.5, 0.5], "strong", "real number"),
        ([0.5, 50], 0, "mean of x2 is 50"),
        ([np.nan], None, "mean of x1 is NaN"),
        (["0.5"], None, "real numbers"),
        (0.5, None, "one number for each variable"),
    ],
)
def test_refusals_name_the_cause(mean, corr, message):
    with pytest.raises(BinaryDistError, match=message):
        from_moments(mean, corr, rng=0, starts=2)


def test_other_refusals():
    with pytest.raises(InputError, match="not both"):
        from_moments([0.5, 0.5], corr=0, cov=0)
    with pytest.raises(InputError, match=r"cov\[1, 1\] .* variance 0.21"):
        from_moments([0.5, 0.3], cov=np.eye(2) / 4)
    with pytest.raises(TooLargeError, match="limit of 1000"):
        from_moments([0.5] * 1001, 0.1)


@pytest.mark.parametrize(
    ("mean", "corr", "nearest"), [([0.5] * 3, -0.3, -0.25), ([0.5, 0.3], 0.9, np.sqrt(3 / 7))]
)
def test_the_nearest_model(mean, corr, nearest):
    with pytest.warns(MomentsWarning, match="in the nearest"):
        model = from_moments(mean, corr, rng=0, nearest=True)
    assert_has(model, mean, nearest, atol=1e-3)


@pytest.mark.parametrize("seed", range(4))
def test_three_variables_against_a_scan_of_the_one_free_number(seed):
    truth = random_model(3, seed)
    scanned, sigma = [], truth.sigma.copy()
    for factor in np.outer([1, -1], np.geomspace(1e-3, 1e3, 500)).ravel():
        sigma[0, 1], sigma[1, 0] = truth.sigma[0, 1] * factor, truth.sigma[1, 0] / factor
        scanned.append(by_determinants(sigma))
    best = entropy([table for table in scanned if table.min() >= 0], axis=1).max()
    model = from_moments(truth.mean(), truth.corr(), rng=seed)
    assert_has(model, truth.mean(), truth.corr())
    assert best - 1e-9 <= entropy(model.table()) <= best + 1e-3


def test_an_uncorrelated_pair_leaves_one_entry_free():
    """Here the best table needs Σ₁₃ ≠ 0 although ρ₁₃ = 0."""
    mean, corr = [0.2, 0.2, 0.2], [[1, 0.3, 0], [0.3, 1, 0.3], [0, 0.3, 1]]
    model = from_moments(mean, corr, rng=0)
    assert_has(model, mean, corr)
    # At the greatest entropy among all tables, the three-way interaction vanishes.
    assert (-1.0) ** states(3).sum(axis=1) @ np.log(model.table()) == pytest.approx(0, abs=1e-4)


@pytest.mark.parametrize("p", [4, 7])
def test_no_less_entropy_than_a_model_known_to_have_the_moments(p):
    truth = random_model(p, p)
    model = from_moments(truth.mean(), cov=truth.cov(), rng=0, starts=4)
    assert_has(model, truth.mean(), truth.corr())
    assert entropy(model.table()) >= entropy(truth.table())


def test_a_seed_repeats():
    first, second = (from_moments([0.2, 0.4, 0.6], 0.1, rng=5).sigma for _ in range(2))
    assert_array_equal(first, second)


def test_uncorrelated_groups_are_independent_at_any_size():
    model = from_moments([0.5] * 40, np.kron(np.eye(20), [[1, 0.5], [0.5, 1]]))
    assert_allclose(model.marginal([0, 1, 39]).table(), np.repeat([3, 1, 1, 3], 2) / 16)


def test_constants_and_names():
    corr = [[1, np.nan, 0.5], [np.nan] * 3, [0.5, np.nan, 1]]
    model = from_moments([0.5, 1, 0.5], corr, names=["a", "b", "c"])
    assert model.names == ("a", "b", "c")
    assert_allclose(model.table(), np.array([0, 0, 3, 1, 0, 0, 1, 3]) / 8, atol=1e-15)


def test_a_data_frames_moments():
    pd = pytest.importorskip("pandas")
    frame = pd.DataFrame({"a": [0, 0, 0, 1, 1], "b": [0, 1, 0, 1, 1]})
    model = from_moments(frame.mean(), frame.corr())
    assert model.names == ("a", "b")
    assert_allclose(model.table(), [0.4, 0.2, 0, 0.4], atol=1e-12)
    with pytest.raises(InputError, match="same order"):
        from_moments(frame.mean()[::-1], frame.corr())


def patterns(p):
    """Moments for each of the routes that large groups take."""
    rng = np.random.default_rng(p)
    mean, signs = rng.uniform(0.35, 0.65, p), rng.choice([-1, 1], p)
    lag = np.abs(np.arange(p) - np.arange(p)[:, None])
    loadings = signs * rng.uniform(0.3, 0.7, p)
    yield mean, 0.5**lag * np.outer(signs, signs)
    yield mean, np.where(lag, np.outer(loadings, loadings), 1)
    yield np.full(p, 0.1), 0.95**lag
    yield mean, np.where(lag, 0.2 * (lag == 1), 1)
    yield (truth := random_model(p, 1)).mean(), truth.corr()


@pytest.mark.parametrize(("mean", "corr"), list(patterns(8)))
def test_the_routes_for_large_groups_are_valid_where_that_can_be_checked(mean, corr):
    target = checked_target(mean, corr, None, None, within_bounds=True)
    R = any_valid(target, np.random.default_rng(0))
    assert_has(GrassmannBinary(target.sigma(R)), mean, corr)


@pytest.mark.parametrize(("mean", "corr"), list(patterns(30)))
def test_a_large_group_has_its_moments_and_says_what_it_lacks(mean, corr):
    with pytest.warns(MomentsWarning, match="entropy is not maximised"):
        model = from_moments(mean, corr, rng=0)
    assert_allclose(model.mean(), mean)
    assert_allclose(model.corr(), corr, atol=1e-12)
    assert model.validity


def test_a_large_group_out_of_reach():
    with pytest.raises(InputError, match="one may exist"):
        from_moments([0.5] * 18, -0.055, rng=0)
    with pytest.warns(MomentsWarning, match="in the nearest"):
        model = from_moments([0.5] * 18, -0.055, rng=0, nearest=True)
    assert -0.055 < model.corr()[0, 1] < -0.01
    assert GrassmannBinary(model.sigma).validity


@pytest.mark.parametrize("p", [1, 2, 5])
def test_the_signed_table_and_its_gradient_against_the_definition(p):
    rng = np.random.default_rng(p)
    mu, off_diagonal = rng.uniform(0.1, 0.9, p), 1 - np.eye(p)
    sigma = np.diag(mu) + rng.normal(0, 0.3, (p, p)) * off_diagonal
    assert_allclose(signed_table(sigma)[0], by_determinants(sigma), atol=1e-12)
    step, independent = rng.normal(0, 1e-6, (p, p)) * off_diagonal, independent_table(mu)
    up, down = (entropy_deficit(sigma + s * step, independent, 0.1)[0] for s in (1, -1))
    gradient = entropy_deficit(sigma, independent, 0.1)[1]
    assert (gradient * step).sum() == pytest.approx((up - down) / 2, rel=1e-5)


def rare_target(seed):
    """The moments of a table with few states, whose means are near 1e-6."""
    rng = np.random.default_rng(seed)
    p = rng.integers(4, 8)
    X = np.vstack([np.zeros(p), np.ones(p), rng.random((p + 2, p)) < 0.4])
    table = np.append(0, 10 ** rng.uniform(-8, -5.5, len(X) - 1))
    table[0] = 1 - table.sum()
    mean = table @ X
    cov = (X - mean).T * table @ (X - mean)
    return checked_target(mean, None, cov, None, within_bounds=False)


def test_the_moments_of_a_real_table_are_never_called_impossible():
    verdicts = [some_distribution_has(rare_target(seed)) for seed in range(100)]
    assert False not in verdicts
    assert verdicts.count(True) > 90


@pytest.mark.parametrize("status", [0, 2])
def test_the_solver_is_not_taken_at_its_word(status, monkeypatch):
    def wrong(cost, A_eq, b_eq):
        duals = OptimizeResult(marginals=np.ones(len(b_eq)))
        return OptimizeResult(status=status, success=not status, x=0 * cost, eqlin=duals)

    monkeypatch.setattr("scipy.optimize.linprog", wrong)
    assert some_distribution_has(rare_target(0)) is None


@pytest.mark.parametrize("mean", [[0.5, 0.5, 0.5], [0.1, 0.8, 0.3], [1e-6, 1e-5, 0.4]])
def test_odds_ratios_are_those_of_each_pairs_table(mean):
    psi = np.array([[np.nan, 3, 0.5], [3, np.inf, 1], [0.5, 1, 0]])
    model = from_moments(mean, odds_ratio=psi, rng=0, starts=2)
    assert_allclose(model.mean(), mean)
    for pair in [(0, 1), (0, 2), (1, 2)]:
        a, b, c, d = model.marginal(pair).table()
        assert a * d / (b * c) == pytest.approx(psi[pair], rel=1e-9)


@pytest.mark.parametrize(
    ("mean", "psi", "table"),
    [
        ([0.5, 0.5], 9, [0.375, 0.125, 0.125, 0.375]),
        ([0.5, 0.3], np.inf, [0.5, 0, 0.2, 0.3]),
        ([0.5, 0.3], 1e300, [0.5, 0, 0.2, 0.3]),
        ([0.7, 0.3], 0, [0, 0.3, 0.7, 0]),
        ([1, 0.3], np.nan, [0, 0, 0.7, 0.3]),
    ],
)
def test_one_odds_ratio_up_to_its_bounds(mean, psi, table):
    assert_allclose(from_moments(mean, odds_ratio=psi).table(), table, atol=1e-12)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"odds_ratio": -0.7}, "x1 and x2 is -0.7.*not a log"),
        ({"odds_ratio": np.nan}, "x1 and x2 is nan"),
        ({"odds_ratio": [[1, 2], [0.5, 1]]}, "symmetric"),
        ({"odds_ratio": [2, 2]}, "shape"),
        ({"odds_ratio": "2"}, "real number"),
        ({"odds_ratio": 2, "corr": 0.1}, "corr or odds_ratio, not both"),
        ({"odds_ratio": 2, "mean": [0, 0.5]}, "a constant allows only 1"),
    ],
)
def test_bad_odds_ratios_are_named(options, message):
    with pytest.raises(BinaryDistError, match=message):
        from_moments(**{"mean": [0.5, 0.5]} | options)
