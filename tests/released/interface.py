"""The public functions, classes, arguments and flags of whichever release is imported."""

import contextlib
import inspect
import io
import re
from importlib import import_module

MODULES = (
    "grassmann",
    "grassmann.blocks",
    "binarydist",
    "binarydist.any_dimension",
    "binarydist.paper",
    "binarydist.plots",
    "binarydist.sklearn",
)
ELSEWHERE = ("binarydist.files:write_table", "binarydist.numeric:UnknownValidityWarning")


def find(path):
    module, _, names = path.partition(":")
    found = import_module(module)
    for name in names.split("."):
        found = getattr(found, name)
    return found


def public_paths():
    yield from ELSEWHERE
    for module in map(import_module, MODULES):
        for name in getattr(module, "__all__", None) or _defined_in(module):
            path = f"{module.__name__}:{name}"
            yield path
            if inspect.isclass(thing := find(path)):
                for base in filter(_is_ours, thing.__mro__):
                    yield from (f"{path}.{member}" for member in vars(base) if member[0] != "_")


def parameters(thing):
    """Written as in a signature: `a`, `b=`, `*rest`, and `*c=` for one that is keyword-only."""
    if not (callable(thing) and _is_ours(thing)):
        return []
    try:
        found = inspect.signature(thing).parameters.values()
    except ValueError:  # an exception, which takes anything
        return []
    stars = {"VAR_POSITIONAL": "*...", "VAR_KEYWORD": "**...", "KEYWORD_ONLY": "*"}
    return [
        stars.get(each.kind.name, "") + each.name + "=" * (each.default is not each.empty)
        for each in found
    ]


def flags():
    """For each command, such as `binarydist fit`, its flags."""
    return {
        f"{program} {command}": sorted(set(re.findall(r"(?:^ |,) (--?[a-z][a-z-]*)", text, re.M)))
        for program in ("grassmann", "binarydist")
        for command in re.findall(r"^    ([a-z]+)  ", _help(program), re.M)
        if (text := _help(program, command))
    }


def _help(program, *words):
    with contextlib.redirect_stdout(io.StringIO()) as text, contextlib.suppress(SystemExit):
        find(f"{program}.cli:main")([*words, "--help"])
    return text.getvalue()


def _defined_in(module):
    return [
        name
        for name, value in vars(module).items()
        if name[0] != "_"
        and (name.startswith("PAPER") or getattr(value, "__module__", "") == module.__name__)
    ]


def _is_ours(thing):
    return str(getattr(thing, "__module__", "")).startswith(("grassmann", "binarydist"))
