"""Creep, and what the ground does after unloading. docs/creep.md gives the method.

isotache   the equations
steps      a design calculation: layers under drained steps of load
soil       what a zone says of its creep, and the forecast's prior from that
service    a plate's rebound and settlement under the service load
follow_up  the readings after unloading, against that prediction
rows       the tables' rows for all this
"""
