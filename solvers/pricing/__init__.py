"""What formulas, the replay and the search share: restocking, repair and risk."""
