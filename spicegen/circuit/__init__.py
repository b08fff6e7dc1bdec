"""The diode equations, their key points and the scaling rules: NumPy in, NumPy out."""
