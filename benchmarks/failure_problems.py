"""Problems of reliability from the literature. Each `f` is a margin, and `exact` is P(f < 0).

The RP numbers are those of the reliability challenge of Rózsás and Slobbe (2019), as otbenchmark 0.2.1 states them.
No constant of the workbench was set on SET_ASIDE.

A probability that is not in closed form comes from `benchmarks.references.along_lines`, which
`python -m benchmarks.references` runs again. Where otbenchmark publishes another value, a comment has it.
"""

import numpy as np
from scipy import stats
from scipy.special import ndtr

from benchmarks.comparison import Problem

Z = stats.norm()


def _normals(*pairs):
    return [stats.norm(mean, sd) for mean, sd in pairs]


def _lognormals(*pairs):
    """From the mean and the standard deviation of each."""
    variances = [(mean, np.log1p((sd / mean) ** 2)) for mean, sd in pairs]
    return [stats.lognorm(variance**0.5, scale=mean * np.exp(-variance / 2)) for mean, variance in variances]


def _gumbel(mean, sd):
    scale = sd * 6**0.5 / np.pi
    return stats.gumbel_r(mean - np.euler_gamma * scale, scale)


def four_branch(x):
    """Waarts, 2000."""
    along, across = np.abs(x[:, 0] + x[:, 1]), np.abs(x[:, 0] - x[:, 1])
    return np.minimum(3 + across**2 / 10 - along / 2**0.5, 7 / 2**0.5 - across)


def oscillator(x):
    """The spring of a secondary mass under white noise (Der Kiureghian and De Stefano, 1990)."""
    mass_1, mass_2, spring_1, spring_2, damping_1, damping_2, noise, capacity = x.T
    w1, w2 = np.sqrt(spring_1 / mass_1), np.sqrt(spring_2 / mass_2)
    w, damping = (w1 + w2) / 2, (damping_1 + damping_2) / 2
    coupling = damping_1 * damping_2 * (4 * damping**2 + ((w1 - w2) / w) ** 2) + damping**2 * mass_2 / mass_1
    variance = np.pi * noise * w1 * (damping_1 * w1**3 + damping_2 * w2**3) / (16 * coupling * w2**3 * w**4)
    return capacity - 3 * spring_2 * np.sqrt(variance)


def rp8(x):
    return x @ [1, 2, 2, 1, -5, -5]


def rp14(x):
    strength, diameter, force, length, torque = x.T
    return strength - 32 * np.hypot(force * length / 4, torque) / (np.pi * diameter**3)


def rp22(x):
    a, b = x.T
    return 2.5 - (a + b) / 2**0.5 + (a - b) ** 2 / 10


def rp24(x):
    a, b = x.T
    return 2.5 - 0.2357 * (a - b) + 0.00463 * (a + b - 20) ** 4


def rp25(x):
    a, b = x.T
    return np.maximum(a**2 - 8 * b + 16, b - 16 * a + 32)


def rp28(x):
    return x[:, 0] * x[:, 1] - 146.14


def rp31(x):
    return 2 - x[:, 1] + 256 * x[:, 0] ** 4


def rp33(x):
    return np.minimum(3 * 3**0.5 - x.sum(axis=1), 3 - x[:, 2])


def rp35(x):
    a, b = x.T
    return np.minimum(2 - b + np.exp(-(a**2) / 10) + (a / 5) ** 4, 4.5 - a * b)


def rp38(x):
    a, b, c, d, e, f, g = x.T
    shape = (d**2 - 4 * e * f * g**2 + d * (f + 4 * e + 2 * f * g)) / (d * e * (d + f + 2 * f * g))
    return 155_900 - a / 2 * (b / c) ** 3 * shape


def rp53(x):
    a, b = x.T
    return np.sin(2.5 * a) + 2 - (a**2 + 4) * (b - 1) / 20


def rp54(x):
    return x.sum(axis=1) - 8.951


def rp55(x):
    gap = np.abs(x[:, 0] - x[:, 1])
    return np.minimum(0.2 + 0.6 * gap**4 - gap / 2**0.5, 5 / 2**0.5 - 2.2 - gap)


def rp57(x):
    a, b = x.T
    return np.minimum(np.maximum(3 - a**2 + b**3, 2 - a - 8 * b), (a + 3) ** 2 + (b + 3) ** 2 - 4)


def rp60(x):
    a, b, c, d, load = x.T
    shared, alone = x[:, 1:4].min(axis=1) - load / 2, np.maximum(d, np.minimum(b, c)) - load
    return np.minimum(a - load, np.maximum(shared, alone))


def rp63(x):
    return (x[:, 1:] ** 2).sum(axis=1) / 10 - x[:, 0] - 4.5


def rp75(x):
    return 3 - x[:, 0] * x[:, 1]


def rp77(x):
    a, b, c = x.T
    return np.where(c <= 5, a - c, c) - b


def rp89(x):
    a, b = x.T
    return np.minimum(8 - a**2, 6 - a / 5) - b


def rp91(x):
    a, b, c, d, e = x.T
    fitted = 0.847 + b * (0.96 + 0.077 * b - c - 0.106 * d) + c * (0.986 + 0.11 * (c - d)) + d * (d / 54 - 0.216)
    stress = np.sqrt(c**2 + d**2 - c * d + 3 * e**2)
    return np.minimum.reduce([fitted, 84_000 * a / stress - 1, 84_000 * a / np.abs(d) - 1])


def rp107(x):
    return 5 * 10**0.5 - x.sum(axis=1)


def rp110(x):
    a, b = x.T
    return np.minimum(np.where(a > 3.5, 4 - a, 0.85 - a / 10), np.where(b > 2, 0.5 - b / 10, 2.3 - b))


def rp111(x):
    return 12.5 - np.abs(x[:, 0] * x[:, 1])


_SHAFT = [stats.uniform(70, 10), stats.norm(39, 0.1), _gumbel(1500, 350), *_normals((400, 0.1), (250e3, 35e3))]
_OSCILLATOR = _lognormals(
    (1.5, 0.15), (0.01, 0.001), (1, 0.2), (0.01, 0.002), (0.05, 0.02), (0.02, 0.01), (100, 10), (21.5, 2.15)
)
IN_VIEW = {
    "four-branch": Problem(four_branch, [Z] * 2, 2.222795e-3),
    "RP14": Problem(rp14, _SHAFT, 7.727e-4),
    "RP54": Problem(rp54, [stats.expon()] * 20, stats.gamma.cdf(8.951, 20)),
    "RP63": Problem(rp63, [Z] * 100, 3.769436e-4),  # By quadrature over the χ² of 99 inputs.
    "RP89": Problem(rp89, [Z] * 2, 5.4713e-3),
    "RP110": Problem(rp110, [Z] * 2, 1 - ndtr(4) * ndtr(5)),
    "RP111": Problem(rp111, [Z] * 2, 8.035086e-7),
    "oscillator": Problem(oscillator, _OSCILLATOR, 4.4124e-5),
}

_RP38 = [stats.norm(mean, mean / 10) for mean in (350, 50.8, 3.81, 173, 9.38, 33.1, 0.036)]
_RP60 = _lognormals((2200, 220), (2100, 210), (2300, 230), (2000, 200), (1200, 480))
_RP91 = _normals((0.07433, 0.005), (0.1, 0.01), (13, 60), (4751, 48), (-684, 11))
SET_ASIDE = {
    "RP8": Problem(rp8, _lognormals(*[(120, 12)] * 4, (50, 10), (40, 8)), 7.898e-4),
    "RP22": Problem(rp22, [Z] * 2, 4.207306e-3),
    "RP24": Problem(rp24, [stats.norm(10, 3)] * 2, 2.85994e-3),
    "RP25": Problem(rp25, [Z] * 2, 4.148566e-5),
    "RP28": Problem(rp28, _normals((78064, 11710), (0.0104, 0.00156)), 1.4533e-7),
    "RP31": Problem(rp31, [Z] * 2, 3.226681e-3),
    "RP33": Problem(rp33, [Z] * 3, 2.5756e-3),  # Published: 2.57e-3.
    "RP35": Problem(rp35, [Z] * 2, 3.478946e-3),
    "RP38": Problem(rp38, _RP38, 8.052e-3),  # Published: 8.1e-3.
    "RP53": Problem(rp53, _normals((1.5, 1), (2.5, 1)), 3.13205e-2),
    "RP55": Problem(rp55, [stats.uniform(-1, 2)] * 2, 0.5600144),
    "RP57": Problem(rp57, [Z] * 2, 2.824e-2),  # Published: 2.84e-2.
    "RP60": Problem(rp60, _RP60, 4.484e-2),  # Published: 4.56e-2.
    "RP75": Problem(rp75, [Z] * 2, 9.819299e-3),
    "RP77": Problem(rp77, _normals((10, 0.5), (0, 1), (4, 1)), 2.691e-7),  # Published: 2.87e-7.
    "RP91": Problem(rp91, _RP91, 7.0025e-4),  # Published: 6.97e-4.
    "RP107": Problem(rp107, [Z] * 10, ndtr(-5)),  # Published: 2.92e-7.
}
