"""The report as one HTML file, and its short form for a notebook."""

from html import escape
from pathlib import Path

from pdelta.adapters._output.data import input_files
from pdelta.adapters._output.files import write_text
from pdelta.adapters._results import Report


def notebook_html(report: Report) -> str:
    return f"<pre>{escape(str(report))}</pre>"


def write_html(report: Report, path: str | Path) -> None:
    write_text(path, f'<!doctype html><meta charset="utf-8">{notebook_html(report)}', input_files(report))
