"""Excess pore pressure and consolidation from piezometers. docs/piezometers.md gives the method.

settings     `[[piezometers]]`, and an instrument's readings
pressure     the load, the baseline, the corrections, the excess and U
faults       dead, stuck and drifting instruments
profile      a zone's piezometers together on one night
ground       the load over each tip, and the plate that it sinks with
dissipation  how fast the excess is falling, and when U will reach a limit
"""
