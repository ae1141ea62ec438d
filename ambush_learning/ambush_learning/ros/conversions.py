"""Arrays to messages and back."""

import array

import numpy as np

from ambush.compiled import Array
from ambush_msgs.msg import Tensor

SERVICE = "ambush/infer"


def tensor_to_ros(values: Array) -> Tensor:
    """Indices travel as floats too, which is exact up to sixteen million."""
    return Tensor(shape=list(values.shape), data=array.array("f", values.astype(np.float32).tobytes()))


def tensor_from_ros(message: Tensor) -> Array:
    return np.frombuffer(message.data, np.float32).reshape(tuple(message.shape))
