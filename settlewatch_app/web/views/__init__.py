"""The app's pages. Each takes a `Visit`; those that change anything are reached only by POST."""
