"""The systems' own schedulers, and the job that they start.

Each scheduler's module has `PROGRAM`, and `describe`, `install` and `remove` for an `Entry`.
"""
