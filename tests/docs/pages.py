"""The manual's pages, and the examples in them."""

import re
from dataclasses import dataclass

from tests.shared_files import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
# An example is run unless the line before it is `<!-- not run: why -->`.
_BLOCK = re.compile(r"^(<!-- not run: .+ -->\n)?```(\w+)\n((?:.*\n)*?)```$", re.MULTILINE)


@dataclass(frozen=True)
class Example:
    language: str
    code: str
    expected: tuple[str, ...] = ()  # text that its output must hold, in this order


def text_of(page):
    return page.read_text(encoding="utf-8")


def examples_in(page):
    examples = []
    for not_run, language, code in _BLOCK.findall(text_of(page)):
        if language == "console" and not not_run:
            examples += _transcript(code)
        elif language in ("sh", "r", "python") and not not_run:
            examples.append(Example(language, code))
    return examples


def _transcript(text):
    for part in re.split(r"^\$ ", text, flags=re.MULTILINE)[1:]:
        command, *output = part.splitlines()
        shown = (line.removesuffix("...").strip() for line in output)
        yield Example("sh", command, tuple(filter(None, shown)))
