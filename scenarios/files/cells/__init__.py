"""A table's cells as people write them: headers, ids, numbers, dates and times."""
