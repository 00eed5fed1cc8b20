"""How much work is allowed, and the refusal of more."""
