"""The windows. They only show state and gather values."""
