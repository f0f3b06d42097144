"""What the release promised: its files still open, and programs written for it still run."""
