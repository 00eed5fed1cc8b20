"""How a value is held and multiplied: names, masks, terms, and the forms that wait."""
