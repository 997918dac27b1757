"""Simulated site troubles, written as survey files and put through the whole pipeline."""
