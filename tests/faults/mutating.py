"""Seeded damage to a file's bytes: what disks, transfers, editors and other programs do to them."""

import re
import struct

_NUMBER = re.compile(rb"-?\d+(?:\.\d+)?(?:[eE][-+]?\d+)?")
_NUMBERS = (
    *(b"0", b"-1", b"1", b"-0.0", b"1e-9", b"1e-320", b"1e9", b"-1e9", b"1e30", b"1e308", b"1e999"),
    *(b"nan", b"inf", b"-999.25", b"2147483648", b"9" * 30, b"9" * 5000, b"1,5", b"1_0", b""),
    *(word.encode() for word in ("²", "٣", "−1")),
)
_WORDS = (
    *(bytes([byte]) for byte in b"\0\t\n\r\x1b \"'`,;:.#~!|()[]{}<>=%$^/\\-\xff"),
    *(
        b"\xef\xbb\xbf",
        b"\xe2\x80\xa8",
        b"\n\n",
        b"\n~A\n",
        b"\n!\n",
        b"null",
        b"true",
        b"[]",
        b"{}",
    ),
)
_INTEGERS = (0, 1, 2, 3, -1, -2, 127, 255, 32767, 65535, 10**6, 10**8, 2**31 - 1, 2**31, 2**62)
_FLOATS = (0.0, -1.0, 1e-30, 1e-44, 1e30, 3e38, float("inf"), float("nan"))
# Repeats this long make a search that takes quadratic time overrun its allowance.
_LONG = 200_000


def mutate(data, random):
    """The bytes after one to three changes."""
    changes = _BINARY if b"\0" in data else _TEXT
    for _ in range(random.choice([1, 1, 2, 3])):
        data = random.choice(changes)(data or b"0", random)
    return data


def _place(data, random):
    """Anywhere, but more often among the headers and trailers that say what the rest means."""
    reach = random.choice([60, 400, len(data), len(data)])
    low, high = random.choice([(0, reach), (len(data) - reach, len(data)), (3200, 3840)])
    low, high = max(low, 0), min(high, len(data))
    return random.randrange(low, high) if low < high else random.randrange(len(data))


def _put(data, at, size, new):
    return data[:at] + new + data[at + size :]


def _flip_bit(data, random):
    at = _place(data, random)
    return _put(data, at, 1, bytes([data[at] ^ 1 << random.randrange(8)]))


def _truncate(data, random):
    return data[: _place(data, random)]


def _cut(data, random):
    return _put(data, _place(data, random), random.choice([1, 2, 4, 20, 240]), b"")


def _insert_word(data, random):
    return _put(data, _place(data, random), random.randrange(2), random.choice(_WORDS))


def _repeat(data, random):
    at = _place(data, random)
    piece = random.choice([data[at : at + random.choice([1, 2, 5, 40])], random.choice(_WORDS)])
    return _put(data, at, 0, piece * (random.choice([100, 100, 5000, _LONG]) // len(piece)))


def _replace_number(data, random):
    if not (found := _NUMBER.search(data, _place(data, random))):
        return data
    new = random.choice(_NUMBERS)
    if random.random() < 0.2 and len(data) < _LONG and len(new) < 100:
        return data.replace(found[0], new)
    return _put(data, found.start(), len(found[0]), new)


def _change_lines(data, random):
    lines = data.splitlines(keepends=True)
    at, other = random.randrange(len(lines)), random.choice(lines)
    lines[at : at + random.choice([0, 1, 1, 5])] = random.choice([[], [other], [lines[at]] * 2])
    return b"".join(lines)


def _set_integer(data, random):
    size = random.choice([1, 2, 2, 4, 4, 8])
    at = _place(data, random) // (step := random.choice([1, min(size, 4)])) * step
    value = random.choice(_INTEGERS) % 256**size
    return _put(data, at, size, value.to_bytes(size, random.choice(["little", "big"])))


def _set_float(data, random):
    new = struct.pack(random.choice("<>") + random.choice("fd"), random.choice(_FLOATS))
    return _put(data, _place(data, random), len(new), new)


_EITHER = (_flip_bit, _truncate, _cut, _repeat, _replace_number)
_TEXT = (*_EITHER, *(_insert_word, _replace_number, _change_lines) * 2)
_BINARY = (*_EITHER, _flip_bit, _set_float, *(_set_integer,) * 6)
