"""Sets of wavelengths as bit masks: wavelength `w` is bit `w % 64` of word `w // 64`."""

from llvmlite import ir  # type: ignore[import-untyped]
from numba.extending import intrinsic

from sparelight.engine.compiling.arrays import Masks
from sparelight.engine.compiling.decorators import inline

WORD = 64
EVERY = -1
_GOLDEN_RATIO = 0x61C8864680B583EB
_DEFINED = ir.Constant(ir.IntType(1), 0)  # tells LLVM that a mask of 0 has an answer too


@inline
def locate(wavelength: int) -> tuple[int, int]:
    """The word that holds a wavelength, and its bit in that word."""
    return wavelength >> 6, 1 << (wavelength & 63)


@inline
def lowest(mask: int, word: int) -> int:
    """The lowest wavelength in a mask that is not empty."""
    return word * WORD + int(_trailing_zeros(mask))


@inline
def scatter(key: int, bits: int) -> int:
    """A slot in a table of `2**bits`. Consecutive keys spread evenly, so they seldom collide."""
    return ((key * _GOLDEN_RATIO) >> (64 - bits)) & ((1 << bits) - 1)


@intrinsic
def count_bits(typing_context, mask):  # type: ignore[no-untyped-def]
    """How many wavelengths a mask holds."""
    return mask(mask), lambda context, builder, signature, masks: builder.ctpop(masks[0])


@intrinsic
def _trailing_zeros(typing_context, mask):  # type: ignore[no-untyped-def]
    return mask(mask), lambda context, builder, signature, masks: builder.cttz(masks[0], _DEFINED)


@intrinsic
def _leading_zeros(typing_context, mask):  # type: ignore[no-untyped-def]
    return mask(mask), lambda context, builder, signature, masks: builder.ctlz(masks[0], _DEFINED)


# A tally counts for all the wavelengths of a word at once: `tally[d]` holds binary digit `d` of
# each one's count.


@inline
def start_tally(tally: Masks, most: int) -> int:
    """Zero a tally that will count up to `most`, and return how many digits it has."""
    digits = WORD - int(_leading_zeros(most + 0))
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
