"""A distribution that covariates tilt: a multivariate logistic regression."""

import math
from collections.abc import Iterator, Mapping
from copy import copy
from typing import Any

import numpy as np
from numpy.typing import NDArray

from binarydist.errors import InputError, InputTypeError
from binarydist.numeric.distribution import Evidence, GrassmannBinary
from binarydist.numeric.inputs.arguments import checked_rng
from binarydist.numeric.inputs.covariates import Covariates, check_aligned
from binarydist.numeric.inputs.parameter import Floats
from binarydist.numeric.inputs.rows import MISSING, Codes, Rows
from binarydist.numeric.kernels import paths
from binarydist.numeric.kernels.threads import spans
from binarydist.numeric.model import Model
from binarydist.numeric.queries import fields

_ENTRIES_AT_ONCE = 2**20


class Regression(Model):
    """p(x | z) ∝ base.pmf(x) · e^(h·x), with the field h = (z − centre) · coefficients.

    `covariates` are the names of numeric covariates, whose centre is 0, or the coding of a fit.

    >>> r = Regression(GrassmannBinary(np.eye(2) / 2), [[np.log(3), 0]], ["dose"])
    >>> r.mean({"dose": [0, 1]})
    array([[0.5 , 0.5 ],
           [0.75, 0.5 ]])
    >>> r.at({"dose": 1}).table()
    array([0.125, 0.125, 0.375, 0.375])
    """

    _kind = "Regression"
    _format_version = 2

    def __init__(self, base: GrassmannBinary, coefficients: Any, covariates: Any = None) -> None:
        if not isinstance(base, GrassmannBinary):
            raise InputTypeError(f"base must be a GrassmannBinary, not a {type(base).__name__}")
        self._coefficients = _checked_coefficients(coefficients, base.p)
        if not isinstance(covariates, Covariates):
            covariates = Covariates.numeric(len(self._coefficients), covariates)
        if len(covariates.terms) != len(self._coefficients):
            raise InputError(
                f"the covariates have {len(covariates.terms)} terms, but the coefficients have "
                f"{len(self._coefficients)} rows"
            )
        self._base, self._covariates, self._variables = base, covariates, base._variables
        self.codings = dict(base.codings)

    def __repr__(self) -> str:
        return f"<Regression of {self.p} variables on {list(self._covariates.names)}>"

    @property
    def base(self) -> GrassmannBinary:
        """The distribution at the covariates' centre."""
        return copy(self._base)._inherit(self)

    @property
    def coefficients(self) -> Floats:
        """Log odds ratios given the other variables, as terms × variables. Read-only."""
        view = self._coefficients.view()
        view.flags.writeable = False
        return view

    @property
    def covariates(self) -> Covariates:
        """The covariates' `names`, `levels`, `terms` and `centre`."""
        return self._covariates

    def at(self, z: Any) -> GrassmannBinary:
        """The distribution at one row of covariates, in their own units."""
        design = self._covariates.design(z)
        if len(design) != 1:
            raise InputError(f"at takes one row of covariates, not {len(design)}")
        return self.base.tilt(self._field(design)[0])

    def logpmf(self, X: Any, Z: Any = None) -> Any:
        """log p(x | z) for one state, or for each row. NaN marginalises its entry."""
        rows, design, single = self._paired(X, Z)
        result = np.empty(len(design))
        for span, codes, h in self._blocks(rows, design):
            result[span] = self._log_probabilities(codes, h)
        return float(result[0]) if single else result

    def pmf(self, X: Any, Z: Any = None) -> Any:
        """p(x | z) for one state, or for each row. NaN marginalises its entry."""
        logs = self.logpmf(X, Z)
        return math.exp(logs) if isinstance(logs, float) else np.exp(logs)

    def mean(self, Z: Any = None) -> Floats:
        """P(x_i = 1 | z) for one row of covariates, or for each."""
        return self.conditional_mean(np.full(self.p, np.nan), Z)

    def conditional_mean(self, X: Any, Z: Any = None) -> Floats:
        """X with each NaN replaced by P(1 | the observed entries of its row, and its z)."""
        rows, design, single = self._paired(X, Z)
        result = np.empty((len(design), self.p))
        for span, codes, h in self._blocks(rows, design):
            impossible = np.flatnonzero(self._base_logpmf(codes) == -math.inf)
            if len(impossible):
                raise rows.impossible(0 if rows.single else span.start + impossible[0])
            means, some = codes.astype(float), (codes == MISSING).any(axis=1)
            logs = fields.log_weights(h[some], codes[some])
            means[some] = fields.means(self._base._parameter, logs)
            result[span] = np.where(codes == MISSING, means, codes)
        return result[0] if single else result

    def sample(
        self, Z: Any, rng: Any = None, *, given: Evidence | None = None
    ) -> NDArray[np.int64]:
        """An (n, p) array with one draw for each row of covariates. `given` fixes variables."""
        design, generator = self._design(Z)[0], checked_rng(rng)
        evidence = self._variables.evidence({} if given is None else given)
        rest = self._base.conditional(evidence) if evidence else self._base
        others = self._variables.others(evidence)
        out = paths.allocate((len(design), self.p), np.int64, f"a sample of {len(design)} rows")
        out[:, list(evidence)] = list(evidence.values())
        for start, stop in self._spans(len(design)):
            h = self._field(design[start:stop])[:, others]
            logs, uniforms = fields.log_weights(h), generator.random(h.shape)
            out[start:stop, others] = fields.sample(rest._parameter, logs, uniforms)
        return out

    def _saved_numbers(self) -> dict[str, Any]:
        coding = self._covariates
        covariates = {
            "names": list(coding.names),
            "levels": {name: list(levels) for name, levels in coding.levels.items()},
            "centre": np.asarray(coding.centre, float).tolist(),
        }
        own = {"covariates": covariates, "coefficients": self._coefficients.tolist()}
        return self._base._saved_numbers() | own

    def _design(self, Z: Any) -> tuple[Floats, bool]:
        Z = _covariates_in(Z) or Z
        if Z is None:
            names = ", ".join(self._covariates.names)
            raise InputError(f"this model depends on covariates ({names}): pass them as Z")
        return self._covariates.read(Z)

    def _paired(self, X: Any, Z: Any) -> tuple[Rows, Floats, bool]:
        """The rows, their design, and whether there is but one. One x or one z goes with all."""
        rows, (design, one_z) = self._rows(X), self._design(_covariates_in(X) if Z is None else Z)
        if not rows.single and not one_z:
            check_aligned(X, Z)
            if rows.n != len(design):
                raise InputError(f"there are {rows.n} rows, but the covariates have {len(design)}")
        if one_z:
            design = np.broadcast_to(design, (rows.n, design.shape[1]))
        return rows, design, rows.single and one_z

    def _spans(self, n: int) -> Iterator[tuple[int, int]]:
        return spans(n, _ENTRIES_AT_ONCE // (self.p + 1))

    def _blocks(self, rows: Rows, design: Floats) -> Iterator[tuple[slice, Codes, Floats]]:
        for start, stop in self._spans(len(design)):
            h = self._field(design[start:stop])
            codes = rows.codes().repeat(len(h), axis=0) if rows.single else rows.codes(start, stop)
            yield slice(start, stop), codes, h

    @np.errstate(over="ignore", invalid="ignore")
    def _field(self, design: Floats) -> Floats:
        h = design @ self._coefficients
        if not np.isfinite(h).all():
            raise InputError("the covariates are too large: their field overflows")
        return h

    def _base_logpmf(self, codes: Codes) -> Floats:
        with self._base._naming_states():
            return paths.logpmf(self._base._parameter, codes)

    def _log_probabilities(self, codes: Codes, h: Floats) -> Floats:
        """The weight of the states that agree with each row, over that of all states."""
        parameter, agreeing = self._base._parameter, fields.log_weights(h, codes)
        logs = self._base_logpmf(codes)
        partial = (codes == MISSING).any(axis=1) & (logs > -math.inf)
        logs += agreeing.max(axis=2).sum(axis=1)
        logs[partial] = fields.log_mean_weight(parameter, agreeing[partial])
        logs -= fields.log_mean_weight(parameter, fields.log_weights(h))
        return np.where((codes == MISSING).all(axis=1), 0.0, np.minimum(logs, 0))


def _covariates_in(table: Any) -> Mapping[str, Any] | None:
    """Those that a table from `read_table` brings with it."""
    own = getattr(table, "covariates", None)
    return own if isinstance(own, Mapping) and own else None


def _checked_coefficients(coefficients: Any, p: int) -> Floats:
    try:
        values = np.array(coefficients)
        values = values.astype(float, casting="unsafe" if values.dtype == object else "same_kind")
    except (TypeError, ValueError):
        raise InputError("the coefficients must be a matrix of real numbers") from None
    if values.ndim != 2 or values.shape[1] != p:
        raise InputError(
            f"the coefficients must have a row for each covariate and {p} columns, not the shape "
            f"{values.shape}"
        )
    if not np.isfinite(values).all():
        raise InputError("the coefficients must be finite")
    return values
