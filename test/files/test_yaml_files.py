import pytest

from tierod.errors import InputError
from tierod.files.yaml_files import read_yaml

ALIAS_BOMB = "a0: &a0 [1, 1]\n" + "".join(f"a{n + 1}: &a{n + 1} [{f'*a{n}, ' * 9}]\n" for n in range(12))
ALIAS_CHAIN = "a0: &a0 [1]\n" + "".join(f"a{n + 1}: &a{n + 1} [*a{n}]\n" for n in range(40))


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("a: 5e-06", 5e-06),
        ("a: 1E3", 1000.0),
        ("a: -.5", -0.5),
        ("a: 010", 10),
        ("a: 1:30", "1:30"),
        ("a: '5e-06'", "5e-06"),
        ("a: 2024-05-01", "2024-05-01"),
        ("a: \u201cEcocar\u201d", "Ecocar"),
        ("a:\n\ton:\t1", {"on": 1}),
        ("b: &b {c: 1, d: 2}\na: {<<: *b, d: 3}", {"c": 1, "d": 3}),
    ],
)
def test_values_are_taken_as_meant(tmp_path, text, value):
    (tmp_path / "a.yaml").write_text(text, encoding="utf-8")
    assert read_yaml(tmp_path / "a.yaml")["a"] == value


REFUSED = {
    "is empty": "# nothing",
    "key: value": "- 1",
    "line 3: a is already set on line 1": "a: 1\nb: 2\na: 3",
    "line 2: not valid YAML": "a: 1\n  b: 2",
    "line 1: not valid YAML": "a: !!python/tuple [1]",
    "not of the type": "a: !!float abc",
    "control character": "a: \x07",
    "line 3: is indented with a tab": "a:\n  b: 1\n\tc: 2",
    "plain name": "[a]: 1",
    "line 1: nested more than 32": "a: " + "[" * 500,
    "nested more than 32": ALIAS_CHAIN,
    "more than 50000 values": ALIAS_BOMB,
    "contains itself": "a: &a [*a]",
    "larger than 1 MB": "#" * 1_000_001,
}


@pytest.mark.parametrize("message", REFUSED)
def test_bad_yaml_is_refused_with_the_cause(tmp_path, message):
    (tmp_path / "a.yaml").write_text(REFUSED[message])
    with pytest.raises(InputError, match=message):
        read_yaml(tmp_path / "a.yaml")
