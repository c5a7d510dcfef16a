"""Reads a trace into steps: one for each incumbent or round of pricing, with the events that follow it."""

import json
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from pydantic import Field

from decomp.errors import InputError
from decomp.files.schema import Record, parse

MAX_LINE = 16 * 2**20
MAX_STEPS = 1000
MAX_ITEMS = 200
"""Of one step's values, and of its verdicts, cuts and notes. What is past a limit is only counted."""
MAX_FRACTIONAL = 10
MAX_TEXT = 3000
MAX_PAGE = 8 * 2**20

OPENING = ("incumbent", "columns")

Progress = tuple[float, float | None, float | None]


class PricedColumn(Record):
    content: str
    cost: float


class Line(Record):
    """A line of a trace. Each kind of event has some of these fields."""

    event: str
    seconds: float = Field(ge=0, le=1e12)
    objective: float | None = None
    bound: float | None = None
    values: dict[str, float] = Field(default_factory=dict)
    checker: str = ""
    task: str = ""
    core: str = ""
    verdict: str = ""
    cost: float | None = None
    duration: float = 0
    rule: str = ""
    row: str = ""
    proven: bool = True
    fractional: bool = False
    pricer: str = ""
    columns: list[PricedColumn] = Field(default_factory=list)
    count: int = 0
    message: str = ""
    status: str = ""
    solver: str = ""
    progress: list[Progress] = Field(default_factory=list)


@dataclass
class Step:
    """`incumbent` is the line that opens it, or None for what came before the first."""

    seconds: float
    incumbent: Line | None
    values: int = 0
    lines: list[Line] = field(default_factory=list)
    fractional: list[Line] = field(default_factory=list)
    counts: Counter[str] = field(default_factory=Counter)


@dataclass
class Story:
    steps: list[Step] = field(default_factory=list)
    counts: Counter[str] = field(default_factory=Counter)
    rules: Counter[str] = field(default_factory=Counter)
    verdicts: dict[str, Counter[str]] = field(default_factory=dict)
    progress: list[Progress] = field(default_factory=list)
    result: Line | None = None
    seconds: float = 0
    omitted: int = 0


def read_story(path: Path) -> Story:
    story, step, room, point = Story(), None, MAX_PAGE, None
    for line in _lines(path):
        story.seconds = max(story.seconds, line.seconds)
        _count(story, line)
        if line.event in ("progress", "result") or (line.event == "incumbent" and line.values == point):
            continue  # solvers often present a point twice in a row
        if line.event in OPENING or not story.steps:
            point = line.values if line.event == "incumbent" else None
            step = Step(line.seconds, None, len(line.values)) if len(story.steps) < MAX_STEPS and room > 0 else None
            story.steps += [step] if step else []
            story.omitted += step is None
        if step is not None:
            room -= _keep(step, line)
    if not story.counts:
        raise InputError(f"{path}: the trace is empty")
    return story


def _count(story: Story, line: Line) -> None:
    story.counts[line.event] += 1
    if line.event == "cut":
        story.rules[line.rule] += 1
    elif line.event == "verdict":
        story.verdicts.setdefault(line.checker, Counter())[line.verdict] += 1
    elif line.event == "plan":
        story.progress.append((line.seconds, line.objective, story.progress[-1][2] if story.progress else None))
    elif line.event == "progress":
        story.progress.append((line.seconds, line.objective, line.bound))
    elif line.event == "result":
        story.result, story.progress = line, [*line.progress, (line.seconds, line.objective, line.bound)]


def _keep(step: Step, line: Line) -> int:
    """Add the line to the step if there is room, and return about how many characters that takes."""
    texts = {name: _shortened(getattr(line, name)) for name in ("task", "core", "row", "message")}
    values = {_shortened(name): value for name, value in list(line.values.items())[:MAX_ITEMS]}
    columns = [PricedColumn(content=_shortened(c.content), cost=c.cost) for c in line.columns[:MAX_ITEMS]]
    kind = "fractional" if line.fractional else line.event
    line = line.model_copy(update=texts | {"values": values, "columns": columns})
    step.counts[kind] += 1
    kept, most = (step.fractional, MAX_FRACTIONAL) if line.fractional else (step.lines, MAX_ITEMS)
    if kind in OPENING:
        step.incumbent = line
    elif len(kept) < most:
        kept.append(line)
    else:
        return 0
    return (
        200 + sum(map(len, texts.values())) + sum(len(name) + 30 for name in (*values, *(c.content for c in columns)))
    )


def _shortened(text: str) -> str:
    """The end of a row holds its right side, so the middle goes."""
    return text if len(text) <= MAX_TEXT else f"{text[: MAX_TEXT - 300]} … {text[-300:]}"


def _lines(path: Path) -> Iterator[Line]:
    """A solve that was killed may leave half a line at the end, which is skipped."""
    try:
        with path.open("rb") as file:
            encoding = "utf-16" if file.read(2) in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig"
        with path.open(encoding=encoding, errors="replace") as file:
            for number, text in enumerate(iter(lambda: file.readline(MAX_LINE + 1), ""), 1):
                if len(text) > MAX_LINE and text.startswith('{"event": '):  # as a large model's incumbent is written
                    text += "" if text.endswith("\n") else file.readline()
                elif len(text) > MAX_LINE:
                    raise InputError(f"{path}: line {number}: longer than the limit of {MAX_LINE // 2**20} MB")
                data = _json(text)
                if isinstance(data, dict) and "event" in data:
                    yield parse(Line, data, f"{path}: line {number}")
                elif text.strip() and (text.endswith("\n") or number == 1):
                    raise InputError(f"{path}: line {number}: not an event of a trace, as `solve trace=FILE` writes it")
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}") from None


def _json(text: str) -> Any:
    try:
        return json.loads(text)
    except (ValueError, RecursionError):
        return None
