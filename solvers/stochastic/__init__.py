"""Our own search on expected cost and risk."""
