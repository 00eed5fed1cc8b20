"""What the names in a text stand for, and the choices that a claim leaves open."""

from grassmann.notation.scope.names import Scope

__all__ = ["Scope"]
