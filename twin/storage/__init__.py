"""Saving results into folders and archives, and opening them again."""
