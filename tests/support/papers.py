"""The five papers' printed figures. docs/methods.md has the citations."""

from dataclasses import replace

import spicegen

# Iph, Rs, Rsh, I0; then the cubics' coefficients, with the signs that the text has lost restored.
CUBAS = {"MSP290AS-36.EU": (8.37, 0.162, 331, 2.86e-9), "MSMD290AS-36.EU": (8.24, 0.130, 316, 2.36e-9)}
CUBAS_POLYNOMIALS = {
    "MSP290AS-36.EU": {
        "photocurrent": (8.37, 3.62e-3, -3.38e-6, -7.58e-8),
        "resistance_series": (0.162, -3.21e-3, 7.05e-7, -3.01e-8),
        "conductance_shunt": (3.03e-3, 2.65e-4, 1.50e-6, 1.56e-8),
        "log_saturation_current": (-19.7, 0.144, -4.80e-4, 1.15e-6),
    },
    "MSMD290AS-36.EU": {
        "photocurrent": (8.24, 3.49e-3, -1.68e-6, -2.41e-8),
        "resistance_series": (0.130, -1.97e-3, 2.53e-6, -1.07e-8),
        "conductance_shunt": (3.18e-3, 2.33e-4, 1.27e-6, 1.33e-8),
        "log_saturation_current": (-19.8, 0.141, -4.69e-4, 1.13e-6),
    },
}
# n, I0, Rs, Rsh
ACCARINO = {
    ("STP260-24/Vb-1", "accarino"): (1.0283, 7.1957e-10, 0.4622, 168.96),
    ("STP260-24/Vb-1", "accarino-exact"): (1.0283, 7.1957e-10, 0.4952, 224.05),
    ("KC200GT", "accarino"): (1.0755, 2.1546e-9, 0.2844, 157.536),
    ("KC200GT", "accarino-exact"): (1.0755, 2.1546e-9, 0.3052, 214.171),
}
# Rs, Rsh, n. The paper prints 3923.1 for the first Rsh, which its own Rs and n contradict.
FENG = {
    "BP 5170S": (0.558, 3233.9, 1.03),
    "BP MSX120": (0.506, 1064.4, 1.36),
    "KC200GT": (0.201, 3338.3, 1.39),
    "MSX60": (0.157, 779.3135, 1.43),
    "TSM-PD05.05": (0.374, 771.7812, 1.03),
}
# Rs and Rsh as printed, in the paper's order.
ANDONOV_PRINTED = {
    "SP-PV120": (0.106, 343.12),
    "MSX60": (0.063, 175.97),
    "KC200GT": (0.154, 425.13),
    "Shell S36": (0.108, 285.5),
    "PVT 250 WP": (0.12, 400.64),
    "Shell SP-70": (0.303, 98.806),
    "MAX50": (0.1099, 258.71),
    "MBX-3": (0.1515, 183.4),
    "LX-10M": (0.0172, 766.8),
    "SP44": (0.15, 158.77),
    "Shell ST40": (1.1, 126.19),
}
# Rs by the procedure that the paper describes, recomputed independently of spicegen.
ANDONOV_DESCRIBED = {"SP-PV120": 0.158, "MSX60": 0.256, "KC200GT": 0.239, "Shell S36": 0.587, "Shell ST40": 1.623}
# Isc, Voc, Pmp, Rs, Rsh, recomputed from the paper's cell independently of spicegen.
BOURDOUCEN = {
    "1x1": (2.18963, 0.54702, 0.77405, 0.025, 200),
    "6x12": (26.2756, 3.28212, 55.7319, 0.0125, 100),
    "12x6": (13.1378, 6.56424, 55.7319, 0.05, 400),
}
# The change of Pmp in % with Rs, then Rsh, at 50, 60, 140, 150 and 200 %.
BOURDOUCEN_SENSITIVITIES = (6.03, 4.81, -4.71, -5.87, -11.54, -0.103, -0.068, 0.030, 0.035, 0.053)


def andonov_datasheet(name):
    """As the paper's table has it, with its Imp of 7.64 A for the KC200GT."""
    sheet = spicegen.load_datasheet(name)
    return replace(sheet, i_mp=7.64) if name == "KC200GT" else sheet
