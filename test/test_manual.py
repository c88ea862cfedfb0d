"""Keeps the manual true. After changing a vehicle key, run this file to write its page again."""

import importlib
import re
from pathlib import Path
from typing import Literal, get_args, get_origin

import pytest
import typer
from pydantic import BaseModel

from tierod.cli.main import app
from tierod.stack.options import OPTIONS, StackOptions
from tierod.vehicle.sections.tunable import is_gain
from tierod.vehicle.simulation import VehicleFile

ROOT = Path(__file__).resolve().parents[1]
KEYS_PAGE = ROOT / "docs" / "vehicle-keys.md"
COMMANDS_PAGE = ROOT / "docs" / "commands.md"
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
OPTION = r"(?<![\w-])--[a-z][a-z-]*"
OF_OTHER_PROGRAMS = {"--help", "--ros-args", "--log-level", "--disable-stdout-logs"}
# The help, a placeholder, a line of autopilot.conf, and a message.
NO_COMMANDS = ("tierod --help", "tierod COMMAND", "tierod follower", "tierod closed")
every_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)


def sections_in(annotation):
    if isinstance(annotation, type) and get_origin(annotation) is None and issubclass(annotation, BaseModel):
        return [annotation]
    return [section for inner in get_args(annotation) for section in sections_in(inner)]


def key_rows(section, prefix):
    for key, field in section.model_fields.items():
        if inner := sections_in(field.annotation):
            place = f"{prefix}{key}.{'NAME.' * (get_origin(field.annotation) is dict)}"
            for each in inner:
                if len(inner) > 1:
                    yield f"| **`{key}` of the type `{get_args(each.model_fields['type'].annotation)[0]}`** | | |"
                yield from key_rows(each, place)
            continue
        default = "required" if field.is_required() else "" if field.default is None else f"`{field.default}`".lower()
        meaning = field.description
        if get_origin(field.annotation) is Literal:
            meaning = f"{', '.join(f'`{value}`' for value in get_args(field.annotation))}. {meaning}"
        yield f"| `{prefix}{key}` | {default} | {meaning}{' (gain)' * is_gain(field)} |"


def keys_page():
    head = "# Vehicle keys\n\nEvery key of a [vehicle file](vehicle-file.md). A gain can be set while the car runs.\n\n"
    return head + "\n".join(["| Key | Default | Meaning |", "| --- | --- | --- |", *key_rows(VehicleFile, "")]) + "\n"


def option_row(name, option):
    default, flag = getattr(StackOptions, name), name.replace("_", "-")
    flags = {True: f"`--no-{flag}`", None: f"`--{flag}`, `--no-{flag}`"} if not option.metavar else {}
    shown = option.unset or {"True": "on", "False": "off", "": ""}.get(str(default), f"`{default}`")
    only = {"": "", "simulation": " Only in simulation.", "gazebo": " Only in Gazebo.", "car": ""}[option.where]
    argument = f"`{name}`" + " in `car.launch.py`" * (option.where == "car")
    more = f" [More]({option.page})" * bool(option.page)
    return f"| {flags.get(default, f'`--{flag}`')} | {argument} | {shown} | {option.help}{only}{more} |\n"


def commands_page():
    rows = "".join(option_row(*each) for each in OPTIONS.items())
    return re.sub(r"(\| Option \| Launch.*\n.*\n)(\|.*\n)*", lambda head: head[1] + rows, COMMANDS_PAGE.read_text())


def test_the_table_of_start_options_is_current():
    assert COMMANDS_PAGE.read_text() == commands_page(), f"run: scripts/run python {__file__}"


def test_the_page_of_vehicle_keys_is_current():
    assert KEYS_PAGE.read_text() == keys_page(), f"run: scripts/run python {__file__}"


@every_page
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text()):
        file = page.parent / target if target else page
        assert file.exists()
        if anchor:
            headings = re.findall(r"^#+ (.*)", file.read_text(), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings]


def commands_of(group, words="tierod"):
    for name, command in group.commands.items():
        if hasattr(command, "commands"):
            yield from commands_of(command, f"{words} {name}")
        else:
            yield f"{words} {name}", [{*each.opts, *each.secondary_opts} for each in command.params]


COMMANDS = dict(commands_of(typer.main.get_command(app)))


def code_in(page):
    """The lines of its shell blocks, the other ways that their comments give, and what stands between backticks."""
    text = page.read_text().replace("\\\n", " ")
    blocks = re.findall(r"^```(\w*)\n(.*?)^```", text, re.MULTILINE | re.DOTALL)
    lines = [line for kind, block in blocks if kind in ("", "sh") for line in block.splitlines()]
    spans = re.findall(r"`([^`]+)`", re.sub(r"^```.*?^```", "", text, flags=re.MULTILINE | re.DOTALL))
    return [part.strip() for code in lines + spans for part in re.split(r"# or.*?: |#.*", code)]


@every_page
def test_the_commands_options_and_launch_arguments_on_a_page_exist(page):
    all_options = set().union(*(names for options in COMMANDS.values() for names in options))
    for code in code_in(page):
        if typed := re.match(r"(?:\w+=\S+ )*(?:scripts/run )?(tierod .*)", code):
            line = " ".join(typed[1].split())
            if not line.startswith(NO_COMMANDS):
                meant = [name for name in COMMANDS if f"{line} ".startswith(f"{name} ") or name.startswith(f"{line} ")]
                assert meant, line
                assert set(re.findall(OPTION, line)) <= {"--help"}.union(*COMMANDS[meant[0]]), line
        elif launch := re.match(r"ros2 launch tierod ([a-z]\S+)(.*)", code):
            assert (ROOT / "launch" / launch[1]).exists()
            assert set(re.findall(r"(\w+):=", launch[2])) <= OPTIONS.keys(), code
        elif option := re.match(OPTION, code):
            assert option[0] in all_options | OF_OTHER_PROGRAMS


@pytest.mark.parametrize("command", COMMANDS)
def test_each_option_is_on_the_page_that_the_list_of_commands_names(command):
    [row] = re.findall(rf"^\| [^|]*`{command}`.*", COMMANDS_PAGE.read_text(), re.MULTILINE)
    link = re.search(r"\]\(([^)#]*)[^)]*\) \|$", row)[1]
    told = set(re.findall(OPTION, row + (COMMANDS_PAGE.parent / link if link else COMMANDS_PAGE).read_text()))
    assert [names for names in COMMANDS[command] if re.search(OPTION, " ".join(names)) and not names & told] == []


def test_the_launch_files_are_those_listed():
    text = COMMANDS_PAGE.read_text()
    files = re.findall(r"^\| `(\S+\.launch\.py)`", text, re.MULTILINE)
    assert set(files) == {file.name for file in (ROOT / "launch").glob("*.py")}


def test_every_page_can_be_reached_from_the_readme_or_a_page_that_it_lists():
    def linked(page):
        return {(page.parent / target).resolve() for target in re.findall(r"\]\(([\w/-]+\.md)", page.read_text())}

    assert set(PAGES[1:]) <= linked(PAGES[0]).union(*map(linked, linked(PAGES[0])))


def test_the_public_python_exists_and_its_example_runs(capsys):
    text = (ROOT / "docs" / "architecture.md").read_text().partition("## What is public")[2]
    for module, names in re.findall(r"^\| `(tierod\S+)` \| (.*?) \|", text, re.MULTILINE):
        assert set(re.findall(r"\w+", names)) <= set(dir(importlib.import_module(module)))
    exec(re.search(r"```python\n(.*?)```", text, re.DOTALL)[1], {})
    assert capsys.readouterr().out.startswith("True 0.")


if __name__ == "__main__":
    KEYS_PAGE.write_text(keys_page())
    COMMANDS_PAGE.write_text(commands_page())
