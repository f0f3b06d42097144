"""The two ways to drive a plan through days, and the choice between them."""
