"""The POINT of a command. The entry is `read_point.read_point`."""
