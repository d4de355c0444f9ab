"""Sets of wavelengths as bit masks: wavelength `w` is bit `w % 64` of word `w // 64`."""

import numpy as np
from llvmlite import ir  # type: ignore[import-untyped]
from numba.extending import intrinsic

from sparelight.engine.compiling.arrays import Masks, widen
from sparelight.engine.compiling.decorators import compiled_as, inline

WORD = 64
EVERY = -1
_GOLDEN_RATIO = 0x61C8864680B583EB
_TOP_BIT, _ALL_BITS = 1 << 63, (1 << WORD) - 1
_DEFINED = ir.Constant(ir.IntType(1), 0)  # tells LLVM that a mask of 0 has an answer too


@intrinsic
def _ctpop(typing_context, mask):  # type: ignore[no-untyped-def]
    return mask(mask), lambda context, builder, signature, masks: builder.ctpop(masks[0])


@intrinsic
def _cttz(typing_context, mask):  # type: ignore[no-untyped-def]
    return mask(mask), lambda context, builder, signature, masks: builder.cttz(masks[0], _DEFINED)


@intrinsic
def _ctlz(typing_context, mask):  # type: ignore[no-untyped-def]
    return mask(mask), lambda context, builder, signature, masks: builder.ctlz(masks[0], _DEFINED)


@compiled_as(lambda number: number)
def wrapped(number: int) -> int:
    """The lowest 64 bits of a shift or a product, which is all that compiled code keeps.

    >>> wrapped(1 << 63) == -(2**63), wrapped(1 << 64)
    (True, 0)
    """
    return (number + _TOP_BIT & _ALL_BITS) - _TOP_BIT


@compiled_as(lambda one, other: np.int64(np.uint64(one) + np.uint64(other)))
def wrapped_sum(one: int, other: int) -> int:
    """Add numbers whose sum may overflow. The compiler takes it that a plain `+` never does."""
    return wrapped(one + other)


@compiled_as(lambda mask: _ctpop(mask))
def count_bits(mask: int) -> int:
    """How many wavelengths a mask holds."""
    return (mask & _ALL_BITS).bit_count()


@compiled_as(lambda mask: WORD - _ctlz(np.int64(mask)))
def bit_length(mask: int) -> int:
    return (mask & _ALL_BITS).bit_length()


@compiled_as(lambda mask: _cttz(mask))
def _trailing_zeros(mask: int) -> int:
    return (mask & -mask).bit_length() - 1


@compiled_as(lambda mask, places: np.int64(np.uint64(mask) >> np.uint64(places)))
def shift_down(mask: int, places: int) -> int:
    """Shift to the right. Unlike `>>`, it fills with zeros."""
    return wrapped((mask & _ALL_BITS) >> places)


@inline
def locate(wavelength: int) -> tuple[int, int]:
    """The word that holds a wavelength, and its bit in that word."""
    return wavelength >> 6, wrapped(1 << (wavelength & 63))


@inline
def lowest_bit(mask: int) -> int:
    return mask & wrapped_sum(~mask, 1)


@inline
def without_lowest(mask: int) -> int:
    return mask & wrapped_sum(mask, -1)


@inline
def lowest(mask: int, word: int) -> int:
    """The lowest wavelength in a mask that is not empty."""
    return word * WORD + _trailing_zeros(mask)


@inline
def block_in_word(first: int, slots: int, word: int) -> int:
    """The part of a block of slots that lies in one word."""
    low, high = max(first - word * WORD, 0), min(first + slots - word * WORD, WORD)
    return wrapped(shift_down(EVERY, WORD - (high - low)) << low) if high > low else 0


@inline
def words_of(first: int, slots: int) -> range:
    return range(first >> 6, ((first + slots - 1) >> 6) + 1)


@inline
def run_starts(mask: int, following: int, length: int) -> int:
    """The bits that start a run of up to 65 set bits, which may end in the following word."""
    known = 1
    while known < length:
        step = min(known, length - known)
        mask &= shift_down(mask, step) | wrapped(following << (WORD - step))
        following &= shift_down(following, step)
        known += step
    return mask


@inline
def either(condition: bool, if_true: int, if_false: int) -> int:
    """`if_true if condition else if_false`, with no branch for the CPU to mispredict."""
    return if_false ^ ((if_true ^ if_false) & -widen(condition))


@inline
def scatter(key: int, bits: int) -> int:
    """An index into a table of `2**bits`. Consecutive keys spread evenly over it."""
    return ((key * _GOLDEN_RATIO) >> (64 - bits)) & ((1 << bits) - 1)


# A *tally* keeps a count for each of the 64 wavelengths of a word, and adds to all of them at once.
# `tally[d]` holds binary digit `d` of every count. If wavelength 0 has the count 2 and wavelength 1
# has 3, then `tally[0]` is 0b10 and `tally[1]` is 0b11.


@inline
def start_tally(tally: Masks, most: int) -> int:
    """Zero a tally that will count up to `most`, and return how many digits it has."""
    digits = bit_length(most)
    for digit in range(digits):
        tally[digit] = 0
    return digits


@inline
def add_to_tally(tally: Masks, digits: int, mask: int, amount: int) -> None:
    """Add `amount` to the count of each wavelength in `mask`."""
    if amount == 1:  # the usual case, in half the operations
        for digit in range(digits):
            tally[digit], mask = tally[digit] ^ mask, tally[digit] & mask
        return
    carry = 0
    for digit in range(digits):
        old, added = tally[digit], mask & -(amount >> digit & 1)
        tally[digit] = old ^ added ^ carry
        carry = old & added | carry & (old ^ added)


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
