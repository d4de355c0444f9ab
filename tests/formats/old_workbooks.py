"""Write a small .xls workbook, which no library in use here can do."""

import struct

END = -2


def record(code, data=b""):
    return struct.pack("<HH", code, len(data)) + data


def text(value, size):
    return struct.pack(f"<{size}B", len(value), 1) + value.encode("utf-16-le")


def begin(kind):
    return record(0x809, struct.pack("<4H8x", 0x600, kind, 0, 1997))


def cell(row, column, value):
    """A float gets the plain format, and an int the format 000."""
    place = struct.pack("<3H", row, column, type(value) is int)
    if value == "#REF!":
        return record(0x205, place + b"\x17\x01")
    if isinstance(value, str):
        return record(0x204, place + text(value, "H"))
    return b"" if value is None else record(0x203, place + struct.pack("<d", value))


def merge(first_row, last_row, column):
    return record(0xE5, struct.pack("<5H", 1, first_row, last_row, column, column))


def old_workbook(hidden=(), merges=(), **sheets):
    bodies = [
        begin(0x10)
        + b"".join(cell(r, c, x) for r, row in enumerate(rows) for c, x in enumerate(row))
        + b"".join(merge(*each) for each in merges)
        + record(0xA)
        for rows in sheets.values()
    ]
    styles = b"".join(record(0xE0, struct.pack("<2H16x", 0, key)) for key in (0, 164))
    head = begin(5) + record(0x41E, struct.pack("<H", 164) + text("000", "H")) + styles
    offset = len(head) + sum(12 + 2 * len(title) for title in sheets) + 4
    for title, body in zip(sheets, bodies, strict=True):
        head += record(0x85, struct.pack("<iBB", offset, title in hidden, 0) + text(title, "B"))
        offset += len(body)
    return compound_file(head + record(0xA) + b"".join(bodies))


def compound_file(stream, name="Workbook"):
    """Sector 0 is the table of sectors, 1 the directory, 2 the table of small sectors."""

    def table(first, size):
        last = len(first) + (len(stream) - 1) // size
        following = [*first, *range(len(first) + 1, last + 1), END]
        return struct.pack(f"<{len(following)}i", *following).ljust(512, b"\xff")[:512]

    def entry(title, start):
        return struct.pack("<64s52xiI4x", title.encode("utf-16-le"), start, len(stream))

    header = struct.pack(
        "<8s22xH16xi8xi4xi4xi", b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1", 9, 1, 2, END, 0
    )
    directory = entry("Root Entry", 3) + entry(name, 0 if len(stream) < 4096 else 3)
    sectors = table([END] * 3, 512) + directory.ljust(512, b"\0") + table([], 64)
    return header.ljust(512, b"\xff") + sectors + stream + bytes(-len(stream) % 512)
