"""Names for the array types that the package passes around."""

import numpy as np
from numpy.typing import NDArray

Bools = NDArray[np.bool_]
Ints = NDArray[np.int64]
Reals = NDArray[np.float64]
Singles = NDArray[np.float32]
Complexes = NDArray[np.complex128]
