"""Writes results as files, reads them back, and exports them for other software."""
