"""A file with its problem and config: what the commands work on."""

import io
import os
import warnings
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, fields, replace
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

import decomp
from decomp.cli.configs import OUTPUT_KEYS, PLAN_KEYS, Catalogue, Config, assign, build, leaves
from decomp.engine.options import Options
from decomp.errors import InputError, InvalidPlan, suggestion
from decomp.files.headers import first_header, listed
from decomp.files.output import require_writable, write_whole
from decomp.files.results import SavedResult, read_result, result_data
from decomp.files.schema import parse
from decomp.files.source import Source
from decomp.files.spreadsheets import grids

if TYPE_CHECKING:
    from matplotlib.figure import Figure

PICTURE_FORMATS = ("png", "svg", "pdf")


@dataclass
class Setup:
    source: Source
    problem: decomp.Problem
    config: Config

    @classmethod
    def open(cls, path: str | Path, overrides: Sequence[str], catalogue: Catalogue) -> "Setup":
        """Recognise the file's problem and compose its config. The instance is read on first use."""
        given = {key: value for key, _, value in (override.partition("=") for override in overrides) if value != "null"}
        source = Source(path, given.get("encoding"))
        name = _problem_of(source, given, catalogue)
        problem = catalogue.problem(name)
        return cls(source, problem, catalogue.compose(name, [*problem.defaults(source), *overrides]))

    @classmethod
    def as_recorded(
        cls, path: str | Path, saved: SavedResult, overrides: Sequence[str], catalogue: Catalogue
    ) -> "Setup":
        """The file under the settings that a result records, then the overrides. No `_target_` of a result is run."""
        recorded = dict(leaves(saved.config or {}))
        reading = {"problem": saved.problem, "encoding": recorded.get("encoding")}
        implied = [f"{key}={value}" for key, value in reading.items() if value]
        setup = cls.open(path, [*implied, *overrides], catalogue)
        plain = dict(leaves(cls.open(path, implied, catalogue).config if overrides else setup.config))
        named = [override.partition("=")[0] for override in overrides]
        for key, value in list(leaves(setup.config)):
            fixed = key in named or key.split(".")[0] in (*named, *OUTPUT_KEYS, "definition", "algorithm")
            if key in recorded and not fixed and value == plain.get(key):
                assign(setup.config, key, recorded[key])
        # The first release, whose configs have no hidden_rows, wrote an id that is shown as 00123 as 123.
        setup.source.plain_ids = "decimal" in recorded and "hidden_rows" not in recorded
        if unknown := [key for key in recorded if key.startswith("rules.") and key not in plain]:
            raise InputError(f"the result records {unknown[0]}, a rule that {setup.config['problem']} does not have")
        return setup

    @cached_property
    def instance(self) -> Any:
        return self.problem.read(self.source, self.config)

    @property
    def options(self) -> Options:
        return Options(**{option.name: self.config[option.name] for option in fields(Options)})

    def plan_of(self, saved: SavedResult, origin: object) -> Any:
        return None if saved.plan is None else parse(self.problem.plan, saved.plan, origin, "plan")

    def verify(self, plan: Any) -> float:
        return self.problem.verify(self.instance, plan)

    def solve(
        self,
        clock: decomp.Deadline,
        on_event: Callable[[decomp.Event], object] | None,
        trace: Path | None = None,
        start: Any = None,
    ) -> decomp.Result:
        """Run the config's method. The time limit counts from the start of `clock`. `start` is a verified plan."""
        options, instance, audit = dict(vars(self.options)), self.instance, self._saved_plan("audit")
        start = self._saved_plan("start") if start is None else start
        algorithm = build(self.config["algorithm"])

        def method(run: decomp.Run) -> None:
            if start is not None:
                run.offer(start)
            algorithm(instance, run)

        if options["time_limit"] is not None:
            options["time_limit"] = max(0.0, options["time_limit"] - clock.elapsed)
        return decomp.solve(
            method,
            verify=self.verify,
            maximize=self.problem.maximize,
            first=self.problem.first(instance),
            then=self.problem.then(instance),
            prefer=lambda plan: self.problem.prefer(instance, plan),
            audit=audit,
            deadline=clock,
            on_event=on_event,
            trace=trace,
            **options,
        )

    def record(self, result: decomp.Result) -> dict[str, Any]:
        """The content of the result file."""
        config = self.config | dict.fromkeys(OUTPUT_KEYS) | {"solver": result.solver}
        config |= {key: os.path.realpath(self.config[key]) for key in self.problem.path_keys if config.get(key)}
        plan = None if result.plan is None else self.problem.describe(self.instance, result.plan)
        return result_data(self.with_notes(result), self.instance.name, config, plan)

    def with_notes(self, result: decomp.Result) -> decomp.Result:
        """The result, with the reader's notes before its own."""
        return replace(result, notes=tuple(dict.fromkeys((*self.source.notes, *result.notes))))

    def understood(self) -> list[str]:
        return [f"{label:<10} {text}" for label, text in self.source.understood]

    def summary(self, result: decomp.Result) -> str:
        """What was understood, the result, and the plan."""
        plan = [] if result.plan is None else self.problem.summarise(self.instance, result.plan)
        return "\n".join([*self.understood(), str(result), *plan])

    def output(self, key: str, *, picture: bool = False, inputs: Sequence[str] = ()) -> Path | None:
        """The path under `key`, once it is sure that writing there works and destroys nothing."""
        if self.config[key] is None:
            return None
        path = Path(self.config[key]).expanduser()
        keys = {*OUTPUT_KEYS, *PLAN_KEYS, *self.problem.path_keys} - {key, "start" if key == "out" else key}
        others = [self.config.get(other) for other in keys]
        require_writable(path)
        taken = [str(self.source.path), *inputs, *filter(None, others)]
        if path.resolve() in [Path(name).resolve() for name in taken]:
            raise InputError(f"{key}={path}: this command already reads or writes that file")
        if picture:
            _picture_format(path, f"{key}={path}")
        return path

    def draw(self, plan: Any, path: Path) -> None:
        write_picture(path, drawn(lambda figure: self.problem.draw(self.instance, plan, figure)))

    def _saved_plan(self, key: str) -> Any:
        if (path := self.config.get(key)) is None:
            return None
        saved = read_result(Source(Path(path).expanduser()))
        if saved.problem not in (None, self.config["problem"]):
            raise InputError(f"{path}: is a result of {saved.problem}, not of {self.config['problem']}")
        if (plan := self.plan_of(saved, path)) is None:
            raise InputError(f"{path}: holds no plan to {key} with")
        try:
            self.verify(plan)
        except InvalidPlan as error:
            raise InputError(f"{path}: {key} needs a right plan, but: {error}") from None
        return plan


def drawn(draw: Callable[["Figure"], object]) -> "Figure":
    """`draw` gets an empty matplotlib figure."""
    from matplotlib.figure import Figure

    with _plain_text():
        draw(figure := Figure())
    return figure


def rendered(figure: "Figure", kind: str) -> bytes:
    content = io.BytesIO()
    with _plain_text():
        figure.savefig(content, format=kind, dpi=110)
    return content.getvalue()


def write_picture(path: Path, figure: "Figure") -> None:
    write_whole(path, rendered(figure, _picture_format(path, path)))


def _picture_format(path: Path, origin: object) -> str:
    if (kind := path.suffix[1:].lower()) not in PICTURE_FORMATS:
        raise InputError(f"{origin}: a picture's name must end in .{', .'.join(PICTURE_FORMATS)}")
    return kind


@contextmanager
def _plain_text() -> Iterator[None]:
    """A "$" in a name is no formula, and a letter that the font lacks is no reason for a warning."""
    import matplotlib

    with matplotlib.rc_context({"text.parse_math": False, "text.usetex": False}), warnings.catch_warnings():
        warnings.filterwarnings("ignore", message="Glyph")
        yield


def _problem_of(source: Source, options: Mapping[str, str], catalogue: Catalogue) -> str:
    known, given = catalogue.options("problem"), options.get("problem")
    if source.is_json:
        stated = next((value for key, value in source.json.items() if key.strip().lower() == "problem"), given)
        if stated not in known:
            cause = "this field is missing" if stated is None else f"unknown problem '{stated}'"
            source.fail(f"{cause}: {suggestion(str(stated or ''), known)}", "problem")
        if given not in (None, stated):
            source.fail(f"the file holds a {stated} instance, not {given}", "problem")
        return str(stated)
    name = given or next((name for name in known if catalogue.problem(name).recognises(source)), None)
    return name or _problem_of_table(source, options, {name: catalogue.problem(name) for name in known})


def _problem_of_table(source: Source, options: Mapping[str, str], problems: Mapping[str, decomp.Problem]) -> str:
    """For a file that no problem recognises: the only problem that has all options that name its headers."""
    texts = {key for problem in problems.values() for key in problem.text_keys if key in options}
    fitting = [name for name, problem in problems.items() if texts and texts.issubset(problem.text_keys)]
    if len(fitting) != 1:
        cause = f"not a format of any problem ({', '.join(problems)}). Name one with problem= to see what it lacks"
        if len(header := first_header(list(grids(source, head=True)))) > 1:
            needs = [problem.needs for problem in problems.values() if problem.needs]
            cause = ". ".join([f"not a format of any problem. Its columns are {listed(header)}", *needs])
        source.fail(cause)
    return fitting[0]
