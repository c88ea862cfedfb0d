"""Keeps the manual true. After changing a vehicle key, run this file to write its page again."""

import re
from pathlib import Path
from typing import Literal, get_args, get_origin

import pytest
from pydantic import BaseModel

from tierod.vehicle.description import Vehicle
from tierod.vehicle.tunable import is_gain

ROOT = Path(__file__).resolve().parents[1]
KEYS_PAGE = ROOT / "docs" / "vehicle-keys.md"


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
    return head + "\n".join(["| Key | Default | Meaning |", "| --- | --- | --- |", *key_rows(Vehicle, "")]) + "\n"


def test_the_page_of_vehicle_keys_is_current():
    assert KEYS_PAGE.read_text() == keys_page(), f"run: scripts/run python {__file__}"


@pytest.mark.parametrize(
    "page", [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))], ids=lambda page: page.name
)
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text()):
        file = page.parent / target if target else page
        assert file.exists()
        if anchor:
            headings = re.findall(r"^#+ (.*)", file.read_text(), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings]


if __name__ == "__main__":
    KEYS_PAGE.write_text(keys_page())
