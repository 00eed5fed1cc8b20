"""Reading expressions, checking claims about them, and working them step by step."""

from grassmann.proofs.explanation import explain
from grassmann.proofs.parsing import parse
from grassmann.proofs.tokens import ParseError
from grassmann.proofs.verdicts import Verdict
from grassmann.proofs.verification import verify

__all__ = ["ParseError", "Verdict", "explain", "parse", "verify"]
