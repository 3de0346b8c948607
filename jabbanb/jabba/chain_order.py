"""The order of JABBA's draws, without which their effective sample size cannot be measured.

R2jags shuffles the draws with R's `sample` before JABBA saves them. `fit_jabba` first calls
`set.seed(123)`, unless told otherwise, so the shuffle is one of a few: it depends only on how many
random numbers the starting values took. The right one shows itself, as no other leaves each draw
correlated with the next.
"""

from collections.abc import Iterator
from functools import lru_cache

import numpy as np

_SEED = 123
_CLEAR_CORRELATION = 6  # Standard errors; by chance, once in a thousand million.
_CLEAR_GAP = 0.15  # Interquartile ranges; 100 normal draws are 0.02 apart at their median.
_MOST_DRAWS = 50_000


def in_order(draws: np.ndarray, chains: int, parameters: int) -> np.ndarray | None:
    """The places of the draws, chain after chain; None if their order cannot be told.

    `draws` is a quantity that mixes slowly, and `parameters` the number of q and τ.
    """
    count = len(draws)
    if count % chains or not 50 * chains <= count <= _MOST_DRAWS:
        return None
    ranks = np.argsort(np.argsort(draws))
    for order in _candidates(count, chains, parameters):
        correlation = np.corrcoef(ranks[order[1:]], ranks[order[:-1]])[0, 1]
        if correlation * np.sqrt(count) > _CLEAR_CORRELATION:
            return order
    return _if_apart(draws, chains)


def _if_apart(draws: np.ndarray, chains: int) -> np.ndarray | None:
    """Chains that never met can be told apart all the same, by the gap between their draws."""
    rising, length = np.sort(draws), len(draws) // chains
    gaps = np.diff(rising)[length - 1 :: length]
    if not (gaps > _CLEAR_GAP * np.ptp(np.quantile(rising, [0.25, 0.75]))).any():
        return None
    return np.argsort(np.argsort(np.argsort(draws)) // length, kind="stable")


def _candidates(count: int, chains: int, parameters: int) -> Iterator[np.ndarray]:
    yield np.arange(count)
    # A chain's start takes 4 numbers or more, and about 12 and one for each parameter at most.
    for used in reversed(range(4 * chains, (14 + parameters) * chains)):
        yield np.argsort(r_shuffle(count, used))


@lru_cache(maxsize=128)
def r_shuffle(count: int, used: int) -> np.ndarray:
    """`sample(count) - 1` in R 3.6 or later, after `set.seed(123); runif(used)`."""
    halves = iter((_generator().random_raw(used + 6 * count + 100)[used:] >> 16).tolist())
    left, drawn = list(range(count)), []
    while left:
        # R takes 16 bits at a time, and tries again if the place is past the end.
        bits = (len(left) - 1).bit_length()
        number = next(halves) if bits < 16 else next(halves) << 16 | next(halves)
        place = number & ((1 << bits) - 1)
        if place < len(left):
            drawn.append(left[place])
            left[place] = left[-1]
            left.pop()
    return np.array(drawn, dtype=np.int32)


def _generator() -> np.random.MT19937:
    """R fills the Mersenne Twister from a congruential generator, less its first 51 numbers."""
    numbers = [_SEED]
    for _ in range(51 + 624):
        numbers.append((69069 * numbers[-1] + 1) % 2**32)
    generator = np.random.MT19937()
    key = np.array(numbers[-624:], dtype=np.uint32)
    generator.state = {"bit_generator": "MT19937", "state": {"key": key, "pos": 624}}
    return generator
