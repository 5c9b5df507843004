"""The Processing provider. Each module in `algorithms` lists its classes in ALGORITHMS.

QGIS registers the provider at every start, so these modules import at their top only what declares parameters:
`core.study` and the like. What does the work, and so loads numpy, scipy or pyogrio, is imported in the method that
runs it. `tests/ui/test_light_start.py` holds them to that.
"""
