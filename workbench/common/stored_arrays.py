"""Arrays in JSON, with every bit kept, infinities included."""

import base64

import numpy as np

from workbench.common.arrays import Floats
from workbench.common.types import Json


def array_as_json(array: Floats) -> Json:
    kind = "<c16" if np.iscomplexobj(array) else "<f8"
    return {"dtype": kind, "shape": array.shape, "base64": base64.b64encode(array.astype(kind).tobytes()).decode()}


def array_from_json(stored: Json) -> Floats:
    if stored["dtype"] not in ("<f8", "<c16"):
        raise ValueError("an array is of an unknown type")
    return np.frombuffer(base64.b64decode(stored["base64"]), stored["dtype"]).reshape(stored["shape"]).copy()
