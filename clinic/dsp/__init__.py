"""Signal processing with no knowledge of trials or patients.

These modules reach scipy's parts as `scipy.signal`, which loads them on first use: that one takes
a second, and a screen that only reads a protocol should not wait for it.
"""
