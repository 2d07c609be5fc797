"""A query put to the test: regressions, comparisons, placebos and the verdict."""
