from . import blocks as blocks, operators as operators, spinors as spinors
from .algebra.bounds.limits import limits as limits
from .algebra.element import Element as Element
from .algebra.fields import Field as Field, fields as fields
from .algebra.generators import generators as generators, measure as measure, pairs as pairs
from .algebra.vectors import Vector as Vector
from .calculus.functions import (
    anticommutator as anticommutator,
    apply as apply,
    commutator as commutator,
    delta as delta,
    exp as exp,
    log as log,
    sqrt as sqrt,
)
from .calculus.integration import integrate as integrate
from .calculus.variation import vary as vary
from .derivation import Derivation as Derivation
from .errors import GrassmannError as GrassmannError, TooLargeError as TooLargeError
from .gaussian.contractions import wick as wick
from .gaussian.correlators import (
    connected as connected,
    expectation as expectation,
    integrate_series as integrate_series,
)
from .gaussian.matrices import det as det, inverse as inverse, pfaffian as pfaffian
from .gaussian.supermatrix import SuperMatrix as SuperMatrix
from .gaussian.variables import change_variables as change_variables, jacobian as jacobian
from .notation.errors import ParseError as ParseError
from .notation.parsing import parse as parse
from .teaching.explanation import explain as explain
from .verifying.checking import check as check
from .verifying.report import Report as Report
from .verifying.verdicts import Verdict as Verdict
from .verifying.verification import verify as verify
