"""cxroots on the closed forms of wells of radius 1. It is given entire functions and their exact derivatives."""

import logging
import math
import warnings
from collections.abc import Callable

import numpy as np
from cxroots import Rectangle
from scipy.special import hyp0f1

Range = tuple[float, float]
Function = Callable[[np.ndarray], np.ndarray]


def _roots(function: Function, derivative: Function, re: Range, im: Range) -> list[complex]:
    logging.getLogger("cxroots").setLevel(logging.CRITICAL)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        return list(Rectangle(re, im).roots(function, derivative).roots)


def square_well(depth: float, re: Range, im: Range) -> list[complex]:
    """The poles of q = -depth on [-1, 1]."""

    def wronskian(z: np.ndarray) -> np.ndarray:
        k = np.sqrt(z * z + depth + 0j)
        return (k * k + z * z) * np.sin(2 * k) / k + 2j * z * np.cos(2 * k)

    def derivative(z: np.ndarray) -> np.ndarray:
        k = np.sqrt(z * z + depth + 0j)
        sinc, cos = np.sin(2 * k) / k, np.cos(2 * k)
        return 4 * z * sinc * (1 - 1j * z) + 2j * cos + (k * k + z * z) * z * (2 * cos - sinc) / (k * k)

    return _roots(wronskian, derivative, re, im)


def spherical_well(depth: float, re: Range, im: Range, channels: int) -> list[list[complex]]:
    """The poles of q = -depth in the unit ball of three dimensions, for each angular momentum below `channels`."""
    return [_roots(*_channel(depth, momentum), re, im) for momentum in range(channels)]


def _channel(depth: float, momentum: int) -> tuple[Function, Function]:
    odd = 2 * momentum + 1
    scale = math.prod(range(1, odd - 1, 2))

    def regular(z: np.ndarray, above: int) -> np.ndarray:
        """j_n(k) / k^n for n = l + above, times (2l + 1)!!."""
        return hyp0f1(momentum + above + 1.5, -(z * z + depth) / 4) / math.prod(range(odd + 2, odd + 2 * above + 1, 2))

    def outgoing(z: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """z H_(l-1), H_l and H_(l+1), where H_n = z^(n+1) h_n(z) / (2l - 1)!!."""
        before = np.exp(1j * z) / scale
        current = -1j * before
        for n in range(momentum):
            before, current = z * current, (2 * n + 1) * current - z * before
        return before, current, odd * current - z * before

    def wronskian(z: np.ndarray) -> np.ndarray:
        _, current, after = outgoing(z)
        return (z * z + depth) * regular(z, 1) * current - after * regular(z, 0)

    def derivative(z: np.ndarray) -> np.ndarray:
        before, current, after = outgoing(z)
        square, first = z * z + depth, regular(z, 1)
        inner = 2 * first - square * regular(z, 2) - regular(z, 0)
        return z * current * inner + first * (square * before + z * after)

    return wronskian, derivative
