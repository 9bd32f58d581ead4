"""A small DLIS file, byte by byte, after RP66 version 1."""

import struct

FSINGL, USHORT, UVARI, IDENT, ASCII, OBNAME, UNITS = 2, 15, 18, 19, 20, 23, 27


def _text(text):
    return bytes([len(text)]) + text.encode("latin-1")


def _name(text):
    return b"\x01\x00" + _text(text)  # origin 1, copy 0


_ENCODE = {USHORT: lambda n: bytes([n]), UVARI: lambda n: bytes([n]), OBNAME: _name}


def _set(kind, template, objects):
    """An explicit record: a set, its template of labels and codes, and its objects' values."""
    body = b"\xf0" + _text(kind)
    body += b"".join(b"\x34" + _text(label) + bytes([code]) for label, code in template.items())
    for name, values in objects.items():
        body += b"\x70" + _name(name)
        for code, value in zip(template.values(), values, strict=True):
            items = value if isinstance(value, list) else [value]
            body += b"\x29" + bytes([len(items)]) + b"".join(map(_ENCODE.get(code, _text), items))
    return body


def _record(kind, body, *, explicit=True):
    """A visible record of one segment, padded to an even length of at least 16."""
    pad = max(12 - len(body), len(body) % 2)
    body += bytes([pad]) * pad
    segment = struct.pack(">HBB", len(body) + 4, 0x80 * explicit | bool(pad), kind) + body
    return struct.pack(">HBB", len(segment) + 4, 0xFF, 1) + segment


def dlis_bytes(well, passes, index="BOREHOLE-DEPTH"):
    """A logical file for each pass, which is {channel: (unit, values)}, the index first."""
    data = b"   1V1.00RECORD 8192" + b"Made up".ljust(60)
    for number, channels in enumerate(passes, 1):
        header = {"SEQUENCE-NUMBER": ASCII, "ID": ASCII}
        data += _record(0, _set("FILE-HEADER", header, {"0": [f"{number:10}", "pass".ljust(65)]}))
        data += _record(1, _set("ORIGIN", {"WELL-NAME": ASCII}, {"ORIGIN": [well]}))
        described = {
            name: [unit, FSINGL, len(values[0]) if isinstance(values[0], list) else 1]
            for name, (unit, values) in channels.items()
        }
        template = {"UNITS": UNITS, "REPRESENTATION-CODE": USHORT, "DIMENSION": UVARI}
        data += _record(3, _set("CHANNEL", template, described))
        template = {"CHANNELS": OBNAME, "INDEX-TYPE": IDENT}
        data += _record(4, _set("FRAME", template, {"MAIN": [list(channels), index]}))
        rows = zip(*(values for _, values in channels.values()), strict=True)
        for count, row in enumerate(rows, 1):
            flat = [x for cell in row for x in (cell if isinstance(cell, list) else [cell])]
            body = _name("MAIN") + bytes([count]) + struct.pack(f">{len(flat)}f", *flat)
            data += _record(0, body, explicit=False)
    return data
