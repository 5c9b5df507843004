"""The hazard of a CO2 pipe: a toxic cloud."""
