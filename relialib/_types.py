"""Type aliases shared by every layer."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

Array = NDArray[np.float64]

__all__ = ["Array", "ArrayLike"]
