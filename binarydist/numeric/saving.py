"""Models as JSON, exact to the last bit.

A fit can be valid in a way that no later test could prove, so the file records what was known.
A checksum ties that record to the numbers; a file that has none is examined like any new Σ.
"""

import hashlib
import json
from collections.abc import Mapping
from typing import Any

from binarydist.errors import InputError

FORMAT_VERSION = 2  # the newest, which adds the regression

_CONTENT = ("kind", "names", "codings", "sigma", "validity", "weights", "components")
_REGRESSION_CONTENT = (*_CONTENT, "covariates", "coefficients")


def as_json(content: dict[str, Any], version: int) -> str:
    """The text of a file, from what a model says of itself."""
    # The checksum comes early so that deleting its line leaves valid JSON.
    text = _layout({"format_version": version, "checksum": checksum(content)} | content)
    return f"{text}\n".encode(errors="backslashreplace").decode()  # A lone surrogate is escaped.


def checksum(document: dict[str, Any]) -> str:
    """A digest of the content, which spacing, the order of keys and number style do not change."""
    keys = _REGRESSION_CONTENT if document.get("kind") == "Regression" else _CONTENT
    content = {key: document[key] for key in keys if key in document}
    return hashlib.sha256(json.dumps(content, sort_keys=True).encode()).hexdigest()


def _layout(value: Any, indent: str = "") -> str:
    """JSON with a line for each key and for each row of a matrix."""
    inner = f"{indent}  "
    if isinstance(value, dict) and value:
        lines = [f"{inner}{_layout(key)}: {_layout(item, inner)}" for key, item in value.items()]
        return "{\n" + ",\n".join(lines) + f"\n{indent}}}"
    if isinstance(value, list) and value and isinstance(value[0], list | dict):
        return "[\n" + ",\n".join(inner + _layout(item, inner) for item in value) + f"\n{indent}]"
    return json.dumps(value, ensure_ascii=False, allow_nan=False)


def checked_codings(codings: Any, names: tuple[str, ...]) -> dict[str, tuple[str, str]]:
    if not isinstance(codings, Mapping):
        raise InputError("codings must map names to the labels of 0 and 1")
    for name, labels in codings.items():
        if name not in names:
            raise InputError(f"there is a coding for {name!r}, which is not a variable")
        is_pair = isinstance(labels, list | tuple) and len(labels) == 2
        if not is_pair or not all(isinstance(x, str) for x in labels) or labels[0] == labels[1]:
            raise InputError(f"the coding of {name!r} must be two different texts, not {labels!r}")
    return {name: (zero, one) for name, (zero, one) in codings.items()}
