"""Hazard models: each turns one kind of pipe, or a station, into outcomes with a frequency and a footprint."""
