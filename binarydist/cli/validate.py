"""Check that a matrix Sigma, or a model, has no negative probability.

examples:
  binarydist validate sigma.csv
  binarydist validate sigma.csv --output model.json    save it for the other commands
  binarydist validate model.json --json

The exit code is 0 for valid, 1 for invalid, 2 for bad input and 3 for unknown.
"""

import argparse
import sys
import warnings
from typing import Any

from binarydist.cli import options, streams

EXIT_CODES = {"valid": 0, "invalid": 1, "unknown": 3}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", help="a matrix or a model, or - to pipe it in")
    parser.add_argument(
        "-o", "--output", metavar="MODEL", help="unless it is invalid, save it as a model"
    )
    options.add_json(parser)
    options.add_file_options(parser)


def run(arguments: argparse.Namespace) -> int:
    import numpy as np

    from binarydist.numeric import UnknownValidityWarning
    from binarydist.numeric.inputs.rows import NegativeStateError

    streams.check_paths([arguments.file], [arguments.output])
    witness = probability = None
    try:
        with warnings.catch_warnings(action="ignore", category=UnknownValidityWarning):
            model, validities = _examined(arguments)
    except NegativeStateError as error:
        status, reason = "invalid", str(error)
        names = error.variables.names if error.variables else ()
        witness = dict(zip(names, error.codes.tolist(), strict=False))
        with np.errstate(over="ignore"):
            probability = -np.exp(error.log_size)
    else:
        status = "valid" if all(validities) else "unknown"
        reason = "; ".join(dict.fromkeys(v.reason for v in validities if v.status == status))
        if arguments.output is not None:
            streams.save_model(model, arguments.output)
    facts = {"status": status, "reason": reason, "witness": witness, "probability": probability}
    report = streams.to_json(facts) if arguments.json else f"{status}: {_in_brief(reason)}"
    print(report, file=sys.stderr if arguments.output == "-" else sys.stdout)
    return EXIT_CODES[status]


def _examined(arguments: argparse.Namespace) -> tuple[Any, list[Any]]:
    """The model in the file, and the validity of each of its components."""
    import numpy as np

    from binarydist.files.source import naming, read_bytes
    from binarydist.numeric import GrassmannBinary, Validity
    from binarydist.numeric.loading import load

    with streams.rereadable(arguments.file) as path:
        with naming(path):
            is_saved = b'"format_version"' in read_bytes(path).replace(b"\0", b"")  # UTF-16 too
        if not is_saved:
            matrix = options.matrix_from(path, arguments)
            typed = GrassmannBinary(np.asarray(matrix), matrix.names)
            return typed, [typed.validity]
        model = load(path)
    validities = []
    for part in getattr(model, "components", [getattr(model, "base", model)]):
        fresh = GrassmannBinary(part.sigma, part.names).validity
        if part.validity and not fresh:  # a fit can be valid in a way that no later test proves
            fresh = Validity("valid", f"as recorded when it was saved ({part.validity.reason})")
        validities.append(fresh)
    return model, validities


def _in_brief(reason: str) -> str:
    return reason.rpartition("Σ is not valid: ")[2]
