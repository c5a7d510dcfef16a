"""Reads an instance from a Mosel file or a workbook, with the config's rules."""

from collections.abc import Mapping
from typing import Any

from decomp.files.schema import parse
from decomp.files.source import Source
from decomp.problems.late_delivery import mosel, workbook
from decomp.problems.late_delivery.entries import Entries
from decomp.problems.late_delivery.instance import Instance, Rules


def recognises(source: Source) -> bool:
    return workbook.recognises(source) or mosel.recognises(source)


def read(source: Source, config: Mapping[str, Any]) -> Instance:
    rules, entries = parse(Rules, config["rules"], "option", "rules"), Entries(source)
    if source.is_workbook:
        workbook.read(source, entries, config["decimal"])
    else:
        mosel.read(source, entries)
    return entries.instance(rules, numbered=not source.is_workbook)
