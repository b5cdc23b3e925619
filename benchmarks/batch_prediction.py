"""Time and memory of predicting for many stocks, at two sizes a factor of ten apart.

    python -m benchmarks.batch_prediction [--stocks N]

Each run is a fresh process, measured in CPU seconds and peak resident memory. The time of a
one-stock run (start-up, and measuring the errors) is taken off. It needs a Unix system.
"""

import argparse
import json
import random
import sys
import tempfile
from pathlib import Path

from benchmarks.processes import NATMORT, cost

MEMORY_LIMIT_MB = 1000
WORST_SLOWDOWN = 1.5  # of the time per stock, from the small batch to the large one

_POST = """
import sys
from pathlib import Path
from service.app import create_app

body = Path(sys.argv[1]).read_bytes()
reply = create_app().test_client().post("/api/v1/predictions", data=body)
assert reply.status_code == 200
sys.stdout.buffer.writelines(reply.response)
"""
ROUTES = {
    "natmort predict FILE": ("csv", [NATMORT, "predict"]),
    "POST /predictions": ("json", [_POST]),
}


def write_stocks(folder: Path, count: int, kind: str) -> Path:
    generator = random.Random(1)
    stocks = [
        {
            "name": f"stock {number}",
            "tmax": round(generator.uniform(3, 80), 1),
            "k": round(generator.uniform(0.05, 0.8), 3),
            "linf_cm": round(generator.uniform(10, 150), 1),
            "temperature_c": round(generator.uniform(4, 28), 1),
        }
        for number in range(count)
    ]
    lines = [",".join(stocks[0]), *(",".join(map(str, stock.values())) for stock in stocks)]
    path = folder / f"stocks.{kind}"
    text = "\n".join(lines) if kind == "csv" else json.dumps({"stocks": stocks})
    path.write_text(text, encoding="utf-8")
    return path


def measure(arguments: list[str], file: Path) -> tuple[float, float]:
    return cost([*arguments, str(file)], file.parent / "database")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--stocks", type=int, default=100_000)
    large = parser.parse_args().stocks
    passed = True
    with tempfile.TemporaryDirectory() as name:
        for route, (kind, arguments) in ROUTES.items():
            # The first run also makes the database.
            _, (start_up, _), (small_time, _), (large_time, peak) = (
                measure(arguments, write_stocks(Path(name), count, kind))
                for count in (1, 1, large // 10, large)
            )
            slowdown = (large_time - start_up) / (small_time - start_up) / 10
            print(
                f"{route}: {large:,} stocks in {large_time:.1f} s and {peak:.0f} MB; "
                f"time per stock is {slowdown:.2f} times that of {large // 10:,}"
            )
            passed &= slowdown <= WORST_SLOWDOWN and peak < MEMORY_LIMIT_MB
    sys.exit(0 if passed else "Slower than linear, or past the memory limit.")


if __name__ == "__main__":
    main()
