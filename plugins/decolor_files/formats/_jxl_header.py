"""The start of a JPEG XL codestream (ISO/IEC 18181-1), which imagecodecs does not expose."""

from dataclasses import dataclass

from ..picture import Chromaticities

LINEAR, SRGB_CURVE = 8, 13
ALPHA, BLACK = 0, 4

_RATIOS = ((1, 1), (12, 10), (4, 3), (3, 2), (16, 9), (5, 4), (2, 1))
_GRAY, _XYB, _CUSTOM, _SPOT, _MOSAIC = 1, 2, 2, 2, 5
_WHITES: dict[int, Chromaticities] = {1: (0.3127, 0.3290), 10: (1 / 3, 1 / 3), 11: (0.314, 0.351)}
_PRIMARIES: dict[int, Chromaticities] = {
    1: (0.64, 0.33, 0.30, 0.60, 0.15, 0.06),
    9: (0.708, 0.292, 0.170, 0.797, 0.131, 0.046),
    11: (0.680, 0.320, 0.265, 0.690, 0.150, 0.060),
}


@dataclass
class Header:
    pixels: int
    plays: int | None = None  # the loop count, or None for a still picture
    bits: int = 8
    extra_channels: tuple[int, ...] = ()
    premultiplied: bool = False
    xyb: bool = True  # coded in the format's own colour space, as lossy pictures are
    has_profile: bool = False
    gray: bool = False
    chromaticities: Chromaticities = _WHITES[1] + _PRIMARIES[1]
    gamma: float | None = None
    transfer: int = SRGB_CURVE  # a CICP code
    bits_at: int = 0  # bit offsets of the `bits` and `transfer` fields
    transfer_at: int = 0


class _Bits:
    def __init__(self, data: bytes) -> None:
        self._number, self.at = int.from_bytes(data[:4096], "little"), 16

    def take(self, count: int = 1) -> int:
        self.at += count
        return self._number >> self.at - count & (1 << count) - 1

    def choose(self, *ways: int | tuple[int, int]) -> int:
        """Read a U32 field: two bits select a constant, or a (bit count, offset) pair to read by."""
        way = ways[self.take(2)]
        return way if isinstance(way, int) else self.take(way[0]) + way[1]

    def code(self) -> int:
        return self.choose(0, 1, (4, 2), (6, 18))


def parse(codestream: bytes) -> Header:
    bits = _Bits(codestream)
    header = Header(_area(bits))
    if bits.take():  # all_default
        return header
    if bits.take():
        _read_extras(bits, header)
    header.bits_at, header.bits = bits.at, _depth(bits)
    bits.take()
    for _ in range(bits.choose(0, 1, (4, 2), (12, 1))):
        _read_channel(bits, header)
    header.xyb = bool(bits.take())
    if not bits.take():
        _read_colour(bits, header)
    return header


def with_field(data: bytes, at: int, width: int, value: int) -> bytes:
    end = (at + width) // 8 + 1
    number = int.from_bytes(data[:end], "little") & ~((1 << width) - 1 << at) | value << at
    return number.to_bytes(end, "little") + data[end:]


def _area(bits: _Bits, preview: bool = False) -> int:
    in_eights = bits.take()

    def side() -> int:
        if preview and in_eights:
            return 8 * bits.choose(16, 32, (5, 1), (9, 33))
        if preview:
            return bits.choose((6, 1), (8, 65), (10, 321), (12, 1345))
        return 8 * (bits.take(5) + 1) if in_eights else bits.choose((9, 1), (13, 1), (18, 1), (30, 1))

    height, ratio = side(), bits.take(3)
    return height * (height * _RATIOS[ratio - 1][0] // _RATIOS[ratio - 1][1] if ratio else side())


def _read_extras(bits: _Bits, header: Header) -> None:
    bits.take(3)  # the orientation, which the decoder applies
    for preview in (False, True):
        if bits.take():
            _area(bits, preview)
    if bits.take():
        bits.choose(100, 1000, (10, 1), (30, 1))  # ticks a second, as a fraction
        bits.choose(1, 1001, (8, 1), (10, 1))
        header.plays = bits.choose(0, (3, 0), (16, 0), (32, 0))
        bits.take()


def _depth(bits: _Bits) -> int:
    if not bits.take():
        return bits.choose(8, 10, 12, (6, 1))
    depth = bits.choose(32, 16, 24, (6, 1))
    bits.take(4)  # exponent bits
    return depth


def _read_channel(bits: _Bits, header: Header) -> None:
    kind = ALPHA
    if not bits.take():
        kind = bits.code()
        _depth(bits)
        bits.choose(0, 3, 4, (3, 1))  # dim_shift
        bits.take(8 * bits.choose(0, (4, 0), (5, 16), (10, 48)))  # its name
        if kind == ALPHA:
            header.premultiplied = bool(bits.take())
        elif kind == _SPOT:
            bits.take(64)
        elif kind == _MOSAIC:
            bits.choose(1, (2, 0), (4, 3), (8, 19))
    header.extra_channels += (kind,)


def _read_colour(bits: _Bits, header: Header) -> None:
    def points(known: dict[int, Chromaticities]) -> Chromaticities:
        if (code := bits.code()) != _CUSTOM:
            return known[code]
        packed = [bits.choose((19, 0), (19, 1 << 19), (20, 1 << 20), (21, 1 << 21)) for _ in known[1]]
        return tuple((number >> 1 ^ -(number & 1)) / 1e6 for number in packed)

    header.has_profile, model = bool(bits.take()), bits.code()
    header.gray = model == _GRAY
    if header.has_profile or model == _XYB:
        return
    header.chromaticities = points(_WHITES) + (_PRIMARIES[1] if header.gray else points(_PRIMARIES))
    if bits.take():
        header.gamma = 1e7 / bits.take(24)
    else:
        header.transfer_at, header.transfer = bits.at, bits.code()
