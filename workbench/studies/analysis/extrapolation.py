"""How wrong a fit may be where it reaches beyond every run, which no held-out residual shows."""

import numpy as np

from workbench.common.arrays import Floats

_EXTREME_RUNS = 4
# Beyond the runs, an error is taken to grow with this power of the distance, up to this multiple of that distance.
_GROWTH, _STEEPEST = 3, 1.5
_LEAST_PUSH = 2


def _upward(cheap: Floats, y: Floats, predictions: Floats) -> Floats:
    inner, *extreme = np.argsort(y)[-_EXTREME_RUNS - 1 :]
    beyond, span = (cheap - y.max()).clip(0), y.max() - y[inner]
    if not span:
        # The runs tie at their greatest value, which is then a limit of the output.
        return 0 * beyond
    residuals = y - predictions
    grown = np.abs(residuals[extreme]).max() * (1 + beyond / span).clip(max=1e30) ** _GROWTH
    # Those few errors may be small by luck, so the error of all runs sets a least push.
    return np.minimum(grown + _LEAST_PUSH * np.sqrt(residuals.std() / y.std()) * beyond, _STEEPEST * beyond)


def pushed_outward(cheap: Floats, y: Floats, predictions: Floats) -> Floats:
    """The fit's values at `cheap` points, as they might be if the model is steeper out there than the fit.

    The held-out errors of the most extreme runs give the size of the push, so an exact fit gets none.
    """
    return cheap + _upward(cheap, y, predictions) - _upward(-cheap, -y, -predictions)
