"""The parts of `uncertainty`: the information, limits from counts, and what gaps leave open."""
