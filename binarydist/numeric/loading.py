"""Read a saved model, and say what is wrong with a file that is not one."""

import json
import os
import warnings
from typing import Any

import numpy as np

from binarydist.atomic import FilePath, checked_path
from binarydist.errors import BinaryDistError, InputError, TooLargeError
from binarydist.numeric.distribution import GrassmannBinary, trusted
from binarydist.numeric.inputs.covariates import Covariates
from binarydist.numeric.mixture import Mixture
from binarydist.numeric.regression import Regression
from binarydist.numeric.saving import FORMAT_VERSION, checked_codings, checksum
from binarydist.numeric.validity.verdict import UnknownValidityWarning, Validity

MAX_BYTES = 2**30

Model = GrassmannBinary | Mixture | Regression


def load(path: FilePath) -> Model:
    """Read a model that `save` wrote. Its `codings` are the labels of 0 and 1 in its data."""
    try:
        with checked_path(path).open("rb") as file:
            data = file.read(MAX_BYTES + 1)
    except OSError as error:
        raise InputError(f"{os.fspath(path)}: cannot read the file: {error.strerror}") from None
    try:
        model = _model(_document(data))
    except BinaryDistError as error:
        error.args = (f"{os.fspath(path)}: {error}",)
        raise
    plain = model.base if isinstance(model, Regression) else model
    parts = plain.components if isinstance(plain, Mixture) else [plain]
    for reason in {part.validity.reason for part in parts if not part.validity}:
        warnings.warn(f"Σ may not be valid: {reason}", UnknownValidityWarning, stacklevel=2)
    return model


def _document(data: bytes) -> dict[str, Any]:
    if len(data) > MAX_BYTES:
        raise TooLargeError(f"the file holds more than the limit of {MAX_BYTES:,} bytes")
    if not data.strip():
        raise InputError("the file is empty")
    try:
        # Given bytes, json finds the Unicode encoding. Some editors write 1.0 as 1.
        document = json.loads(data, parse_int=float)
    except (ValueError, RecursionError) as error:
        raise InputError(f"this is not a saved model, or a damaged one: {error}") from None
    if not isinstance(document, dict) or "format_version" not in document:
        raise InputError("this is not a saved model: it has no format_version")
    version = document["format_version"]
    if type(version) is float and version > FORMAT_VERSION:
        raise InputError(
            f"the file has format_version {version:g}, which is newer than the {FORMAT_VERSION} "
            "that this version of binarydist reads; upgrade it"
        )
    if type(version) is not float or version not in range(1, FORMAT_VERSION + 1):
        raise InputError(f"the file is damaged: its format_version is {version!r}")
    return document


def _model(document: dict[str, Any]) -> Model:
    kind, names = _field(document, "kind", str), _field(document, "names", list)
    if kind not in ("GrassmannBinary", "Mixture", "Regression"):
        raise InputError(
            f'"kind" must be "GrassmannBinary", "Mixture" or "Regression", not {kind!r}'
        )
    records = _field(document, "components", list) if kind == "Mixture" else [document]
    matrices = [_matrix(record, "sigma", 0) for record in records]
    if "checksum" not in document:
        with warnings.catch_warnings(action="ignore", category=UnknownValidityWarning):
            parts = [GrassmannBinary(sigma, names) for sigma in matrices]  # `load` warns
    elif document["checksum"] == checksum(document):
        pairs = zip(matrices, map(_validity, records), strict=True)
        parts = [trusted(sigma, names, validity) for sigma, validity in pairs]
    else:
        raise InputError(
            "the file is damaged, or was edited after it was saved: its checksum does not match. "
            'To load an edited model and have it checked afresh, delete the "checksum" line'
        )
    model: Model = parts[0]
    if kind == "Mixture":
        model = Mixture(parts, _field(document, "weights", list))
    elif kind == "Regression":
        coefficients = _matrix(document, "coefficients", len(names))
        model = Regression(parts[0], coefficients, _covariates(document))
    model.codings = checked_codings(document.get("codings", {}), model.names)
    return model


def _field(record: Any, key: str, kind: type) -> Any:
    if not isinstance(record, dict) or key not in record:
        raise InputError(f'the file is damaged: "{key}" is missing')
    if not isinstance(record[key], kind):
        wanted = {"str": "a string", "list": "a list", "dict": "an object"}[kind.__name__]
        raise InputError(f'the file is damaged: "{key}" must be {wanted}')
    return record[key]


def _matrix(record: Any, key: str, columns_if_empty: int) -> Any:
    rows = _field(record, key, list)
    for i, row in enumerate(rows):
        if not isinstance(row, list) or not set(map(type, row)) <= {float}:
            raise InputError(f'the file is damaged: row {i + 1} of "{key}" is not all numbers')
    return rows or np.empty((0, columns_if_empty))


def _covariates(document: dict[str, Any]) -> Covariates:
    record = _field(document, "covariates", dict)
    given, centre = _field(record, "names", list), _field(record, "centre", list)
    names, levels = Covariates.numeric(len(given), given).names, {}
    for name in _field(record, "levels", dict):
        own = levels[name] = tuple(_field(record["levels"], name, list))
        if name not in names or set(map(type, own)) != {str} or len(set(own)) < len(own):
            raise InputError(
                f"the file is damaged: the levels of {name!r} must be different texts, and belong "
                "to a covariate"
            )
    is_finite = set(map(type, centre)) <= {float} and np.isfinite(centre).all()
    covariates = Covariates(names, levels, np.array(centre if is_finite else ()))
    if not is_finite or len(centre) != len(covariates.terms):
        raise InputError('the file is damaged: "centre" must have a finite number for each term')
    return covariates


def _validity(record: dict[str, Any]) -> Validity:
    validity = _field(record, "validity", dict)
    is_valid = _field(validity, "status", str) == "valid"
    return Validity("valid" if is_valid else "unknown", _field(validity, "reason", str))
