"""Turn what the library found into the rows of the result tables."""
