"""What each result table holds, and the Great Expectations suites."""
