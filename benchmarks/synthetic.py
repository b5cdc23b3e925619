"""Made-up records, for measuring and testing. They describe no real fish."""

import csv
import io
import math
import random
import string

FAMILIES = 40
_RECORDS_A_SPECIES = 5


def word(number: int) -> str:
    """Four letters, different for each number below 456,976."""
    return "".join(string.ascii_lowercase[number // 26**place % 26] for place in (3, 2, 1, 0))


def family(number: int) -> str:
    return f"Fict{word(number % FAMILIES)}idae"


def species(number: int) -> str:
    return f"Fictus{word(number // 4)} syn{word(number)}"


def table(count: int, seed: int = 1) -> bytes:
    """A CSV file to import. Species, populations and sources grow in step with the records."""
    generator = random.Random(seed)
    rows = [_row(generator, number) for number in range(count)]
    text = io.StringIO()
    writer = csv.DictWriter(text, list(rows[0]))
    writer.writeheader()
    writer.writerows(rows)
    return text.getvalue().encode()


def _row(generator: random.Random, number: int) -> dict[str, object]:
    def scatter(spread: float) -> float:
        return math.exp(generator.gauss(0, spread))

    kind = number // _RECORDS_A_SPECIES
    tmax = 15 * scatter(0.8)
    return {
        "species": species(kind),
        "family": family(kind // 4),
        "order": "Fictiformes",
        "class": "Actinopterygii",
        "locality": f"Bank {number % 3}",
        "sex": generator.choice(["female", "male", "combined"]),
        "m": f"{5 / tmax * scatter(0.3):.4g}",
        "method": generator.choice(["tagging", "age_catch_curve", "z_on_effort"]),
        "tmax": f"{tmax:.3g}",
        "k": f"{3 / tmax * scatter(0.4):.3g}",
        "linf_cm": f"{20 * tmax**0.4 * scatter(0.3):.4g}",
        "temperature_c": f"{generator.uniform(4, 28):.1f}",
        "source": f"Synthetic {number // 10}",
    }
