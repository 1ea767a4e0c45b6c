"""A dataset's outlook, as downloads."""

from ksite.results import outlook
from ksite.results.formats import csv_text
from ksite.results.result import Result
from ksite.site.writer import Writer

FILES = {
    "outlook.csv": outlook.table,
    "outlook-hubverse.csv": outlook.hubverse,
    "outlook-record.csv": outlook.record,
}


def write_outlook(writer: Writer, result: Result) -> None:
    for name, table in FILES.items():
        writer.file(f"{result.name}/{name}", csv_text(table(result.dataset, result.outlook)))
