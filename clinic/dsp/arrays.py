"""Names for array types. Signals are (n_samples, n_channels), in microvolts."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
