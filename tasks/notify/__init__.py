"""Decide which alerts to raise, and deliver them."""
