"""Physical constants and unit factors, and the density of air. Every other module takes them from here.

A value that a published method fixes is not here: it is one of that method's assumptions, or stands in its formula.
"""

GRAVITY_M_S2 = 9.80665
GAS_CONSTANT = 8.314462618  # J/(mol K)
ATMOSPHERE_PA = 101325.0
ZERO_CELSIUS_K = 273.15
AIR_KG_MOL = 0.028965
AIR_J_KG_K = 1005.0  # At constant pressure.

PA_PER_BAR = 1e5
ATMOSPHERE_BAR = ATMOSPHERE_PA / PA_PER_BAR
BAR_PER_PSI = 0.0689475729
M_PER_FOOT = 0.3048
MM_PER_INCH = 25.4
S_PER_HOUR = 3600.0
S_PER_DAY = 86400.0


def air_density_kg_m3(temperature_k: float) -> float:
    """The density of dry air at one atmosphere, as an ideal gas.

    >>> round(air_density_kg_m3(288.15), 3)
    1.225
    """
    return ATMOSPHERE_PA * AIR_KG_MOL / (GAS_CONSTANT * temperature_k)
