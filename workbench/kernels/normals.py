"""The inverse of the normal distribution function."""

import math

import numpy as np

from workbench.common.arrays import Floats
from workbench.kernels.jit import inline, kernel

# Coefficients of Wichura's algorithm AS 241 (Applied Statistics 37, 1988), highest power first.
# fmt: off
_CENTRE = (
    (2.5090809287301226727e3, 3.3430575583588128105e4, 6.7265770927008700853e4, 4.5921953931549871457e4,
     1.3731693765509461125e4, 1.9715909503065514427e3, 1.3314166789178437745e2, 3.3871328727963666080),
    (5.2264952788528545610e3, 2.8729085735721942674e4, 3.9307895800092710610e4, 2.1213794301586595867e4,
     5.3941960214247511077e3, 6.8718700749205790830e2, 4.2313330701600911252e1, 1.0),
)
_TAIL = (
    (7.7454501427834140764e-4, 2.2723844989269184583e-2, 2.4178072517745061177e-1, 1.2704582524523683826,
     3.6478483247632046050, 5.7694972214606914055, 4.6303378461565452959, 1.4234371107496835773),
    (1.0507500716444168432e-9, 5.4759380849953449460e-4, 1.5198666563616457197e-2, 1.4810397642748007459e-1,
     6.8976733498510000455e-1, 1.6763848301838038494, 2.0531916266377588219, 1.0),
)
_FAR_TAIL = (
    (2.0103343992922881327e-7, 2.7115555687434875782e-5, 1.2426609473880784386e-3, 2.6532189526576123093e-2,
     2.9656057182850489123e-1, 1.7848265399172913358, 5.4637849111641143699, 6.6579046435011037772),
    (2.0442631033899397856e-15, 1.4215117583164458887e-7, 1.8463183175100546818e-5, 7.8686913114561325910e-4,
     1.4875361290850614853e-2, 1.3692988092273580531e-1, 5.9983220655588793769e-1, 1.0),
)
# fmt: on
_CENTRAL = 0.425
_TILE = 1024


@inline
def _polynomial(c: tuple[float, ...], x: float) -> float:
    return ((((((c[0] * x + c[1]) * x + c[2]) * x + c[3]) * x + c[4]) * x + c[5]) * x + c[6]) * x + c[7]


@inline
def _ratio(table: tuple[tuple[float, ...], ...], x: float) -> float:
    return _polynomial(table[0], x) / _polynomial(table[1], x)


@kernel("f8[1] f8[1]!")
def fill_normals(uniforms: Floats, out: Floats) -> None:
    """Φ⁻¹ of each number. The centre is done for all, in vectors; the tails are gathered and redone."""
    places, roots, values = np.empty(_TILE + 1, np.uint64), np.empty(_TILE), np.empty(_TILE)
    for first in range(0, len(out), _TILE):
        source, target = uniforms[first : first + _TILE], out[first : first + _TILE]
        for i in range(len(source)):
            q = source[i] - 0.5
            target[i] = q * _ratio(_CENTRE, 0.180625 - q * q)
        tails = 0
        for i in range(len(source)):
            places[tails] = i
            tails += abs(source[i] - 0.5) > _CENTRAL
        for t in range(tails):
            p = source[places[t]]
            roots[t] = -math.log(min(p, 1.0 - p))
        for t in range(tails):
            roots[t] = math.sqrt(roots[t])
            values[t] = _ratio(_TAIL, roots[t] - 1.6)
        for t in range(tails):
            if roots[t] > 5.0:
                values[t] = _ratio(_FAR_TAIL, roots[t] - 5.0) if roots[t] < math.inf else math.inf
            target[places[t]] = math.copysign(values[t], source[places[t]] - 0.5)
