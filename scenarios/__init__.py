"""What is known before the day starts: sites, fleet, uncertainty, plans and their files."""
