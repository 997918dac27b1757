"""The simulated example project and the cases from the source papers."""
