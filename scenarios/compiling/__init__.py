"""What `scenarios.compiled` changes in numba, so that compiling is quick and its cache sound."""
