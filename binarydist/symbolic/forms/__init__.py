"""The forms that a formula can take. Each answers the same questions about one weight."""

from typing import Literal

from binarydist.symbolic.forms.absorbed import Absorbed, Compact
from binarydist.symbolic.forms.expanded import Expanded

FormName = Literal["expanded", "compact", "determinant"]
Form = Expanded | Absorbed
FORMS: dict[FormName, type[Form]] = {
    "expanded": Expanded,
    "compact": Compact,
    "determinant": Absorbed,
}
