"""`fit` as a scikit-learn estimator: a density for `GridSearchCV`, an imputer for `Pipeline`."""

from collections.abc import Iterable
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from binarydist.errors import InputError
from binarydist.files import Table
from binarydist.fitting import fit
from binarydist.fitting.frames import with_labels_read
from binarydist.fitting.sample import weights_of
from binarydist.numeric.inputs.arguments import checked_weights
from binarydist.numeric.inputs.parameter import Floats

try:
    from sklearn.base import BaseEstimator, DensityMixin, OneToOneFeatureMixin, TransformerMixin
    from sklearn.utils.validation import check_is_fitted, validate_data
except ImportError as error:
    raise ImportError(
        'the estimator needs scikit-learn: in a clone of the project, run pip install ".[sklearn]"'
    ) from error

__all__ = ["GrassmannDensity"]


class GrassmannDensity(OneToOneFeatureMixin, TransformerMixin, DensityMixin, BaseEstimator):
    """A distribution over rows of 0, 1 and NaN, fitted by maximum likelihood or with a prior.

    The parameters are those of `binarydist.fit`, with `random_state` for its `rng`. Once fitted,
    `distribution_` is the model and `result_` is all that `fit` returned.

    >>> density = GrassmannDensity(random_state=0)
    >>> density = density.fit([[0, 0], [0, 1], [1, 0], [1, 1]], sample_weight=[3, 1, 1, 3])
    >>> density.transform([[1, np.nan]]).round(3)
    array([[1.  , 0.75]])
    """

    # The first release's pickles lack these.
    prior: float | str = 0.0
    average: int = 1

    def __init__(
        self,
        components: int | Iterable[int] | str = 1,
        *,
        prior: float | str = 0.0,
        method: str = "auto",
        pseudocount: float = 0.0,
        validation: float | None = None,
        average: int = 1,
        starts: int | None = None,
        max_iterations: int | None = None,
        n_jobs: int | None = None,
        random_state: Any = None,
    ) -> None:
        self.components = components
        self.prior = prior
        self.method = method
        self.pseudocount = pseudocount
        self.validation = validation
        self.average = average
        self.starts = starts
        self.max_iterations = max_iterations
        self.n_jobs = n_jobs
        self.random_state = random_state

    def fit(self, X: Any, y: Any = None, sample_weight: Any = None) -> Self:
        """Fit the rows X. `y` is ignored."""
        if isinstance(X, Table) and X.covariates:
            raise InputError("the estimator takes no covariates: use binarydist.fit for this table")
        rows = self._rows(X, reset=True)
        settings = self.get_params()
        rng = _rng(settings.pop("random_state"))
        names = getattr(self, "feature_names_in_", X.names if isinstance(X, Table) else None)
        result = fit(rows, weights_of(X, sample_weight), rng=rng, names=names, **settings)
        if result.interrupted:  # or a search would score half a fit, and carry on
            raise KeyboardInterrupt
        self.result_, self.distribution_ = result, result.distribution
        return self

    def score_samples(self, X: Any) -> Floats:
        """Each row's log-probability, with its missing entries summed over."""
        rows = self._rows(X)
        return self.distribution_.logpmf(rows)

    def score(self, X: Any, y: Any = None, sample_weight: Any = None) -> float:
        """The mean log-probability of the rows."""
        logs, given = self.score_samples(X), weights_of(X, sample_weight)
        weights = np.ones(len(logs)) if given is None else checked_weights(given, len(logs), "row")
        if not weights.any():
            raise InputError("no row has a positive weight")
        return float(np.average(logs[weights > 0], weights=weights[weights > 0]))

    def transform(self, X: Any) -> Floats:
        """X with each NaN replaced by P(1 | the observed entries of its row)."""
        rows = self._rows(X)
        return self.distribution_.conditional_mean(rows)

    def sample(self, n_samples: int = 1, random_state: Any = None) -> NDArray[np.int64]:
        """Rows drawn from the model."""
        check_is_fitted(self, "distribution_")
        return self.distribution_.sample(n_samples, _rng(random_state))

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.input_tags.allow_nan = tags.input_tags.sparse = True
        return tags

    def _rows(self, X: Any, *, reset: bool = False) -> Any:
        if not reset:
            check_is_fitted(self, "distribution_")
        table = with_labels_read(X, like=None if reset else self.distribution_)
        if isinstance(table, Table):  # the model matches its names, and its labels
            validate_data(self, X, reset=reset, skip_check_array=True)
            return table
        return validate_data(
            self, X, reset=reset, dtype=float, accept_sparse="csr", ensure_all_finite="allow-nan"
        )


def _rng(random_state: Any) -> Any:
    is_legacy = isinstance(random_state, np.random.RandomState)
    return random_state.randint(2**31 - 1) if is_legacy else random_state
