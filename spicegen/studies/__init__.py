"""Studies of a device: the methods side by side, and what errors in its resistances do."""
