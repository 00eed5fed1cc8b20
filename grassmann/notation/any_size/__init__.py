"""Proving a link for every size, by translating its trees for `grassmann.blocks`.

Whatever has no translation ends the attempt, and the link stays proved at its declared sizes.
"""

from grassmann.notation.any_size.translation import holds_at_every_size

__all__ = ["holds_at_every_size"]
