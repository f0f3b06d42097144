"""A what-if study's figures, tables and words."""
