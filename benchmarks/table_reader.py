"""Time to read a table at two sizes a factor of ten apart, beside Python's own csv.DictReader.

python -m benchmarks.table_reader [--rows N]
"""

import argparse
import csv
import io
import os
import random
from collections.abc import Callable
from functools import partial

import openpyxl

from db.spreadsheets import read_table, standard_columns

HEADER = ["species", "sex", "M", "max age", "K", "Linf (mm)", "t0", "Temp"]


def made_up_rows(count: int) -> list[list[object]]:
    draw = random.Random(1).uniform
    spans = [(0.1, 2, 3), (2, 90, 0), (0.05, 1, 3), (100, 2000, 1), (-1, 0, 2), (1, 28, 1)]
    return [
        [
            f"Genus sp{row % 900}",
            "F",
            *(round(draw(low, high), digits) for low, high, digits in spans),
        ]
        for row in range(count)
    ]


def as_csv(rows: list[list[object]]) -> bytes:
    return "\n".join(",".join(map(str, row)) for row in [HEADER, *rows]).encode()


def as_long(rows: list[list[object]]) -> bytes:
    """As many rows as the table has, each with one value."""
    values = (
        f"Genus sp{number},{name},{value}"
        for number, row in enumerate(rows[: len(rows) // len(HEADER[2:])])
        for name, value in zip(HEADER[2:], row[2:], strict=True)
    )
    return "\n".join(["species,parameter,value", *values]).encode()


def as_sexes(rows: list[list[object]]) -> bytes:
    lines = (f"{row[0]},{row[3]},{row[4]},{row[3]},{row[4]}" for row in rows)
    return "\n".join(["species,tmax F,K F,tmax M,K M", *lines]).encode()


def as_xlsx(rows: list[list[object]]) -> bytes:
    workbook, stream = openpyxl.Workbook(write_only=True), io.BytesIO()
    sheet = workbook.create_sheet()
    for row in [HEADER, *rows]:
        sheet.append(row)
    workbook.save(stream)
    return stream.getvalue()


def plain_read(data: bytes) -> object:
    rows = csv.DictReader(io.StringIO(data.decode()))
    return [(row, {name: float(row[name]) for name in HEADER[2:]}) for row in rows]


def cpu_seconds(work: Callable[[], object]) -> float:
    """Child processes count too, except on Windows."""
    before = sum(os.times()[:4])
    work()
    return sum(os.times()[:4]) - before


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rows", type=int, default=100_000)
    rows = made_up_rows(parser.parse_args().rows)
    baseline = cpu_seconds(partial(plain_read, as_csv(rows)))
    print(f"csv.DictReader and float: {baseline:.2f} s for {len(rows):,} rows")
    forms = {"CSV": as_csv, "XLSX": as_xlsx, "Long CSV": as_long, "Sexes side by side": as_sexes}
    for name, write in forms.items():
        small, large = (
            cpu_seconds(partial(read_table, write(part), standard_columns()))
            for part in (rows[: len(rows) // 10], rows)
        )
        print(
            f"{name}: {large:.2f} s, {large / baseline:.1f} times the baseline, "
            f"{large / small:.1f} times the time of a tenth of the rows"
        )


if __name__ == "__main__":
    main()
