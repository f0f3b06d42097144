"""From keys and tables to a scenario, and back."""
