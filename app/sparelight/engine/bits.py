"""Sets of wavelengths as bit masks: wavelength `w` is bit `w % 64` of word `w // 64`."""

from numba.cpython.unsafe.numbers import leading_zeros, trailing_zeros
from numba.extending import intrinsic

from sparelight.engine.arrays import Masks
from sparelight.engine.jit import inline

WORD = 64
EVERY = -1
_GOLDEN_RATIO = 0x61C8864680B583EB


@inline
def locate(wavelength: int) -> tuple[int, int]:
    """The word that holds a wavelength, and its bit in that word."""
    return wavelength >> 6, 1 << (wavelength & 63)


@inline
def lowest(mask: int, word: int) -> int:
    """The lowest wavelength in a mask that is not empty."""
    return word * WORD + int(trailing_zeros(mask))


@inline
def scatter(key: int, bits: int) -> int:
    """A slot in a table of `2**bits`. Consecutive keys spread evenly, so they seldom collide."""
    return ((key * _GOLDEN_RATIO) >> (64 - bits)) & ((1 << bits) - 1)


@intrinsic
def count_bits(typing_context, mask):  # type: ignore[no-untyped-def]
    """How many wavelengths a mask holds."""
    return mask(mask), lambda context, builder, signature, masks: builder.ctpop(masks[0])


# A tally counts for all the wavelengths of a word at once: `tally[d]` holds binary digit `d` of
# each one's count.


@inline
def start_tally(tally: Masks, most: int) -> int:
    """Zero a tally that will count up to `most`, and return how many digits it has."""
    digits = WORD - int(leading_zeros(most + 0))
    for digit in range(digits):
        tally[digit] = 0
    return digits


@inline
def add_to_tally(tally: Masks, digits: int, mask: int) -> None:
    for digit in range(digits):
        carry = tally[digit] & mask
        tally[digit] ^= mask
        mask = carry


@inline
def least_in_tally(tally: Masks, digits: int, among: int) -> tuple[int, int]:
    """The wavelengths of `among` with the lowest count, and that count."""
    count = 0
    for digit in range(digits - 1, -1, -1):
        lower = among & ~tally[digit]
        if lower:
            among = lower
        else:
            count += 1 << digit
    return among, count
