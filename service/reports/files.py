"""The report as a file to download or save."""

from collections.abc import Callable
from pathlib import Path

from db.errors import InvalidInputError
from service.context import Context
from service.reports.assessment import Assessment, ReportRequest, assess
from service.reports.blocks import Document
from service.reports.contents import document
from service.reports.html import as_html
from service.reports.word import as_word
from service.usecases.schema import Download, write_whole

WORD = "application/vnd.openxmlformats-officedocument.wordprocessingml.document"
_WRITERS: dict[str, Callable[[Document], bytes]] = {".docx": as_word, ".html": as_html}


def word_report(context: Context, request: ReportRequest) -> Download:
    """Write a report on a stock's M for an assessment document, as a Word file."""
    return Download("natural_mortality.docx", WORD, [as_word(document(assess(context, request)))])


def html_report(context: Context, request: ReportRequest) -> Download:
    """Write a report on a stock's M for an assessment document, as one HTML file."""
    page = as_html(document(assess(context, request)))
    return Download("natural_mortality.html", "text/html", [page])


def save_report(context: Context, request: ReportRequest, path: Path) -> Assessment:
    """Save the report in the format that the file's ending names."""
    if not (write := _WRITERS.get(path.suffix.lower())):
        raise InvalidInputError("The report's file must end in .docx or .html.", "output")
    assessment = assess(context, request)
    write_whole(path, [write(document(assessment))])
    return assessment
