"""Digit interlacing (Dick, 2011), which turns a digital net in k·d dimensions into one of order k in d."""

import functools

import numpy as np

from workbench.common.arrays import Words, read_only

GREATEST_ORDER = 4
_DIGITS = 52


@functools.cache
def _spread_bytes(order: int) -> Words:
    """Each byte with `order` − 1 zeros after each of its bits, at the top of a word."""
    bits = np.unpackbits(np.arange(256, dtype=np.uint8)[:, None], axis=1).astype(np.uint64)
    return read_only((bits << (63 - order * np.arange(8)).astype(np.uint64)).sum(axis=1, dtype=np.uint64))


def interlaced(words: Words, order: int) -> Words:
    """Each `order` neighbours along the last axis become one word, which takes its digits from them in turn."""
    out = np.zeros((*words.shape[:-1], words.shape[-1] // order), np.uint64)
    for member in range(order):
        for byte in range(-(-_DIGITS // (8 * order))):
            digits = (words[..., member::order] >> np.uint64(56 - 8 * byte)).astype(np.uint8)
            out |= _spread_bytes(order)[digits] >> np.uint64(8 * order * byte + member)
    return out >> np.uint64(64 - _DIGITS) << np.uint64(64 - _DIGITS)
