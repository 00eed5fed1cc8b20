from . import any_dimension as any_dimension
from .errors import BinaryDistError as BinaryDistError
from .files import read_matrix as read_matrix, read_table as read_table, write_table as write_table
from .fitting import FitWarning as FitWarning, fit as fit
from .fitting.moments import MomentsWarning as MomentsWarning, from_moments as from_moments
from .numeric import (
    Estimate as Estimate,
    GrassmannBinary as GrassmannBinary,
    UnknownValidityWarning as UnknownValidityWarning,
    validate as validate,
)
from .numeric.loading import load as load
from .numeric.mixture import Mixture as Mixture
from .numeric.regression import Regression as Regression
from .paper.identities import check_paper as check_paper
from .paper.main_job import crosscheck as crosscheck
from .symbolic import SymbolicBinary as SymbolicBinary
from .symbolic.export import export as export
