"""Write the libraries that the benches include: python netlists/regenerate.py"""

from pathlib import Path

import spicegen

HERE = Path(__file__).parent


def libraries() -> dict[str, str]:
    """Each generated file's name and text."""
    devices = [
        spicegen.build("KC200GT", dynamics=spicegen.Dynamics(noct=47, thermal_time_constant=420)),
        spicegen.build("KC200GT", array="6x12"),
        spicegen.build(
            "KC200GT", array="4x1", shade=HERE / "shade.csv", wiring=spicegen.Wiring(bypass=3), name="shaded"
        ),
        spicegen.build("KC200GT", array="4x1"),
    ]
    return {f"{device.name}.lib": spicegen.netlist(device) for device in devices}


if __name__ == "__main__":
    spicegen.write_files({HERE / name: text for name, text in libraries().items()})
