"""What the studies return, with the statistics and verdicts that follow from it."""
