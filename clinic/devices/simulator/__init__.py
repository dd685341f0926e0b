"""A simulated patient on a simulated g.USBamp."""
