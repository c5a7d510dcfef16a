"""Writes docs/api.md from the docstrings of `decomp.__all__`. A test fails if that page is out of date."""

import ast
import inspect
import re
import textwrap
from collections.abc import Iterator
from pathlib import Path

import decomp

PAGE = Path(__file__).parent.parent / "docs" / "api.md"
HEAD = """# API reference

Every name in `decomp.__all__`, and nothing else, is public. [Engine](engine.md) and [Python](python.md) show
how the names fit together. `scripts/api_reference.py` writes this page from the docstrings."""
ALIASES = {"Checker": "decomp.verdict"}


def reference() -> str:
    parts = [HEAD, ", ".join(f"[{name}](#{name.lower()})" for name in decomp.__all__)]
    for name in decomp.__all__:
        parts += [f"## {name}", *_entry(name)]
    return "\n\n".join(parts) + "\n"


def _entry(name: str) -> Iterator[str]:
    module = __import__(ALIASES.get(name) or getattr(decomp, name).__module__, fromlist=["_"])
    body = ast.parse(inspect.getsource(module)).body
    for node, following in zip(body, [*body[1:], None], strict=True):
        if isinstance(node, ast.Assign) and ast.unparse(node.targets[0]) == name and isinstance(following, ast.Expr):
            yield from (_code(ast.unparse(node)), ast.literal_eval(following.value))
        elif isinstance(node, ast.FunctionDef) and node.name == name:
            yield from (_code(_signature(name, node)), _prose(name, node))
        elif isinstance(node, ast.ClassDef) and node.name == name:
            yield from _members(node)


def _members(node: ast.ClassDef) -> Iterator[str]:
    yield _prose(node.name, node)
    fields = [ast.unparse(item) for item in node.body if isinstance(item, ast.AnnAssign)]
    if public := [text.partition(" = ")[0] for text in fields if not text.startswith("_")]:
        yield _code("\n".join(public))
    for item in node.body:
        if isinstance(item, ast.FunctionDef) and ast.get_docstring(item) and item.name in ("__init__", "__getitem__"):
            name = node.name if item.name == "__init__" else f"{node.name}.{item.name}"
            yield from (_code(_signature(name, item)), _prose(name, item))
        elif isinstance(item, ast.FunctionDef) and not item.name.startswith("_") and not _decorated(item, ".setter"):
            name = f"{node.name}.{item.name}"
            yield from (_code(_signature(name, item)), _prose(name, item))


def _decorated(node: ast.FunctionDef, ending: str) -> bool:
    return any(ast.unparse(decorator).endswith(ending) for decorator in node.decorator_list)


def _signature(name: str, node: ast.FunctionDef) -> str:
    returns = ast.unparse(node.returns) if node.returns else "None"
    if _decorated(node, "property"):
        return f"{name}: {returns}"
    arguments = re.sub(r"^(self|cls)(, |$)", "", ast.unparse(node.args))
    text = f"{name}({arguments})" + ("" if node.name == "__init__" else f" -> {returns}")
    return textwrap.fill(text, 116, subsequent_indent="    ")


def _prose(name: str, node: ast.FunctionDef | ast.ClassDef) -> str:
    """Lines such as "solver: ..." describe arguments, and become a list."""
    if not (text := ast.get_docstring(node)):
        raise ValueError(f"the public name {name} has no docstring")
    return re.sub(r"(?m)^([a-z_]+(?:, [a-z_]+)*): ", r"- `\1`: ", text)


def _code(text: str) -> str:
    return f"```python\n{text}\n```"


if __name__ == "__main__":
    PAGE.write_text(reference(), encoding="utf-8")
