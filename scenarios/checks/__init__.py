"""A scenario in words, what looks wrong in it, and proofs that no plan exists."""
