"""Marks a module's constants as `Final`, so that mypyc puts in their values and does not look them up at each use."""

import ast
from contextlib import suppress
from typing import Any


def with_final_constants(source: str) -> str:
    """Those in capitals that are written as a number or a text on one line. Every line keeps its number."""
    module, lines = ast.parse(source), source.split("\n")
    if not ast.get_docstring(module):
        return source
    for statement in module.body:
        if isinstance(statement, ast.Assign) and statement.lineno == statement.end_lineno:
            finals = [f"{name}: Final = {value!r}" for name, value in _constants(statement).items()]
            lines[statement.lineno - 1] = "; ".join(finals) or lines[statement.lineno - 1]
    lines[(module.body[0].end_lineno or 1) - 1] += "; from typing import Final"
    return "\n".join(lines)


def _constants(assignment: ast.Assign) -> dict[str, object]:
    """Empty unless it sets nothing else."""
    names = ast.unparse(assignment.targets[0]).strip("()").split(", ")
    if len(assignment.targets) == 1 and all(name.isidentifier() and name.isupper() for name in names):
        with suppress(ValueError, TypeError):
            value = _literal(assignment.value)
            constants = dict(zip(names, value if len(names) > 1 else [value], strict=True))
            if all(isinstance(each, int | float | str) for each in constants.values()):
                return constants
    return {}


def _literal(node: ast.expr) -> Any:
    if isinstance(node, ast.Call) and ast.unparse(node.func) == "range":
        return range(*map(ast.literal_eval, node.args))
    return ast.literal_eval(node)
