"""Unloading requests: a zone's case, frozen under requests/ as a document to sign."""
