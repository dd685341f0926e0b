"""The calendar: weeks and months by room."""
