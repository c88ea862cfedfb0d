"""The one reader of YAML files."""

import re
from typing import Any

import yaml

from tierod.errors import InputError
from tierod.files.text import MEGABYTE, FilePath, read_text, shorten

MAX_BYTES = MEGABYTE
MAX_DEPTH = 32
MAX_VALUES = 50_000  # counted with every alias written out

_MAX_DIGITS = 100
_TAG = "tag:yaml.org,2002:"
_INTEGER = re.compile(r"[-+]?[0-9][0-9_]{0,99}")
_FLOAT = re.compile(r"[-+]?([0-9]+(\.[0-9]*)?|\.[0-9]+)([eE][-+]?[0-9]+)?")
_ENDS_IN_A_COMMA = re.compile(r"([-+.0-9e]{1,40}|true|false) *,", re.IGNORECASE)  # as in JSON
_CURLY_QUOTED = re.compile("[\u201c\u201e\u2018](.*)[\u201d\u201c\u2019]")


def read_yaml(
    path: FilePath, *, keep_case: bool = False, max_bytes: int = MAX_BYTES, max_values: int = MAX_VALUES
) -> dict[str, Any]:
    """The file's mapping. Keys are always text, and in lower case unless `keep_case`."""
    return parse_yaml(read_text(path, max_bytes=max_bytes), path, keep_case=keep_case, max_values=max_values)


def parse_yaml(text: str, path: FilePath, *, keep_case: bool = False, max_values: int = MAX_VALUES) -> dict[str, Any]:
    """`path` is for the messages."""
    tabbed = re.search(r"^ *\t[ \t]*[^\s#]", text, re.MULTILINE)
    if tabbed and re.search(r"^ +[^\s#]", text, re.MULTILINE):
        line = text.count("\n", 0, tabbed.start()) + 1
        raise InputError(f"{path}: line {line}: is indented with a tab, and other lines with spaces. Use only spaces.")
    text = text.expandtabs(4)  # YAML forbids tabs in most places where editors put them
    try:
        data = _Loader(text, keep_case, max_values).get_single_data()
    except yaml.MarkedYAMLError as error:
        raise InputError(f"{path}: {_explain_title(text) or _explain(error)}") from None
    except yaml.reader.ReaderError as error:
        line = text.count("\n", 0, error.position) + 1
        raise InputError(f"{path}: line {line}: there is a control character. Remove it.") from None
    if data is None:
        raise InputError(f"{path}: is empty. It needs lines of the form 'key: value'.")
    if not isinstance(data, dict):
        raise InputError(f"{path}: is not made of lines of the form 'key: value'. Check that it is the right file.")
    return data


class _RefusedError(yaml.MarkedYAMLError):
    """Valid YAML that is not accepted. The problem is a whole message."""


def _explain_title(text: str) -> str:
    """A title is not skipped, since it looks just like a setting whose colon was forgotten."""
    first = re.search(r"^ *[^\s#].*", text, re.MULTILINE)
    if not first or not re.fullmatch(r" *[\w`][^:]*", first[0]):
        return ""
    line = text.count("\n", 0, first.start()) + 1
    return f"line {line}: is not of the form 'key: value'. If it is a title, put # before it."


def _explain(error: yaml.MarkedYAMLError) -> str:
    place = f"line {error.problem_mark.line + 1}: " if error.problem_mark else ""
    if isinstance(error, _RefusedError):
        return f"{place}{error.problem}"
    context = f" ({error.context} on line {error.context_mark.line + 1})" if error.context_mark else ""
    problem = shorten(str(error.problem), 120)
    return f"{place}not valid YAML: {problem}{context}. Check the indentation, colons, quotes and brackets there."


class _Loader(yaml.SafeLoader):
    def __init__(self, text: str, keep_case: bool, max_values: int) -> None:
        super().__init__(text)
        self._max_values = max_values
        self._keep_case = keep_case
        self._depth = 0
        self._values = 0
        self._deepest = 0
        self._extents: dict[yaml.Node | None, tuple[int, int]] = {}  # values in, and levels of, each finished node

    def compose_node(self, parent: yaml.Node | None, index: int) -> yaml.Node | None:
        event = self.peek_event()  # type: ignore[no-untyped-call]
        mark = event.start_mark
        values_before, deepest_before = self._values, self._deepest
        self._depth += 1
        self._deepest = self._depth
        self._check_limits(mark)
        node = super().compose_node(parent, index)
        if not isinstance(event, yaml.AliasEvent):
            self._values += 1
            self._extents[node] = self._values - values_before, self._deepest - self._depth
            if isinstance(node, yaml.MappingNode):
                _check_keys(node, self._keep_case)
        elif node in self._extents:
            values, levels = self._extents[node]
            self._values += values
            self._deepest += levels
        else:
            raise _RefusedError(problem="this alias contains itself. Remove it.", problem_mark=mark)
        self._check_limits(mark)
        self._depth -= 1
        self._deepest = max(self._deepest, deepest_before)
        return node

    def _check_limits(self, mark: yaml.Mark) -> None:
        if self._deepest > MAX_DEPTH:
            raise _RefusedError(problem=f"nested more than {MAX_DEPTH} deep. Flatten it.", problem_mark=mark)
        if self._values > self._max_values:
            problem = f"more than {self._max_values} values, with aliases written out. Make the file smaller."
            raise _RefusedError(problem=problem, problem_mark=mark)

    def construct_object(self, node: yaml.Node, deep: bool = False) -> Any:
        if isinstance(node, yaml.ScalarNode) and node.style is None and node.tag != _TAG + "str":
            # YAML 1.1 would read 010 as 8, 1:30 as 90, and a name such as 2024-05-01 as a date.
            if node.tag == _TAG + "int" and _INTEGER.fullmatch(node.value):
                return int(node.value.replace("_", ""))
            if node.tag == _TAG + "timestamp" or ":" in node.value:
                return node.value
        try:
            return super().construct_object(node, deep)
        except (ValueError, LookupError, AttributeError):
            problem = "this value is not of the type that it is marked as. Correct it, or put it in quotes."
            raise _RefusedError(problem=problem, problem_mark=node.start_mark) from None

    def compose_scalar_node(self, anchor: Any) -> yaml.ScalarNode:
        is_untagged = self.peek_event().tag is None  # type: ignore[no-untyped-call]
        node = super().compose_scalar_node(anchor)
        if node.tag == _TAG + "int" and len(node.value) > _MAX_DIGITS:
            problem = f"this number has more than {_MAX_DIGITS} digits. Correct it, or put it in quotes."
            raise _RefusedError(problem=problem, problem_mark=node.start_mark)
        if is_untagged and node.style is None:
            if _ENDS_IN_A_COMMA.fullmatch(node.value):
                node.value = node.value[:-1].rstrip()
                node.tag = self.resolve(yaml.ScalarNode, node.value, (True, False))  # type: ignore[no-untyped-call]
            if quoted := _CURLY_QUOTED.fullmatch(node.value):
                node.value = quoted[1]
            elif _INTEGER.fullmatch(node.value):
                node.tag = _TAG + "int"
            elif len(node.value) < 100 and _FLOAT.fullmatch(node.value):  # YAML 1.1 takes 5e-06 for text
                node.tag = _TAG + "float"
        return node


def _check_keys(mapping: yaml.MappingNode, keep_case: bool) -> None:
    lines: dict[str, int] = {}
    for key, _ in mapping.value:
        if not isinstance(key, yaml.ScalarNode):
            raise _RefusedError(problem="a key must be a plain name. Remove the brackets.", problem_mark=key.start_mark)
        if not keep_case:
            key.value = key.value.lower()
        if key.value in lines:
            problem = f"{shorten(key.value)} is already set on line {lines[key.value]}. Keep one of the two."
            raise _RefusedError(problem=problem, problem_mark=key.start_mark)
        lines[key.value] = key.start_mark.line + 1
        if key.tag != _TAG + "merge":
            key.tag = _TAG + "str"
