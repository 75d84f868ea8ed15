"""The report: one HTML file that needs nothing else."""

from jinja2 import Environment

from rngtest.exhibits import Document
from rngtest.result import Record

_PAGE = "<!doctype html><meta charset=utf-8><h1>{{ title }}</h1>{% for p in lead %}<p>{{ p }}{% endfor %}"


def record_html(record: Record) -> str:
    lead = [record.summary, *(finding.summary for finding in record.findings)]
    return document_html(Document(f"{record.verdict.upper()}: {record.source.name}", lead, []))


def document_html(document: Document) -> str:
    return Environment(autoescape=True).from_string(_PAGE).render(title=document.title, lead=document.lead)
