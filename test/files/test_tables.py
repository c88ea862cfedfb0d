import numpy as np
import pytest

from tierod.errors import InputError
from tierod.files.tables import read_table


@pytest.fixture
def read(tmp_path):
    def read(text, **options):
        (tmp_path / "log.csv").write_text(text, encoding="utf-8")
        return read_table(tmp_path / "log.csv", **options)

    return read


@pytest.mark.parametrize("names", [(), ("time_s", "x_m")])
@pytest.mark.parametrize(
    "text",
    [
        "time_s,x_m\n0.5,-2\n1,1234.5\n",
        "time_s;x_m\n0,5;-2\n1;1234,5",
        "time_s;x_m\n0,5;-2\n1;1.234,5",
        "time_s\tx_m\n0,5\t-2\n1\t1 234,5\n",
        "time_s   x_m\n 0.5  -2\n 1  1234.5\n",
        "# a comment\n# time_s, x_m\n0.5, -2\n# another\n1, 1234.5\n",
        "Run 3, dry\n\nTime_S , X m\n,\n0.5,\u22122\n\n1,1.2345E3\n",
        "time_s,x_m,\n0.5,-2,\n1,1234.5,\n",
        '"time_s","x_m"\n"0,5","-2"\n"1","1234,5"\n',
        'sep=,\n\u201ctime_s\u201d,x_m\n0.5,-2\n1,"1,234.5"\n',
    ],
)
def test_every_way_of_saving_gives_the_same_numbers(read, text, names):
    table = read(text, names=names)
    assert table.header == ["time_s", "x_m"]
    assert [list(table.numbers(name)) for name in table.header] == [[0.5, 1], [-2, 1234.5]]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "no rows"),
        ("t,x_m\n", "no rows"),
        ("t,x_m\n0,1\n\n1,abc\n", "line 4: x_m is 'abc'"),
        ("t,x_m\n0,abc\n1,2\n", "line 2: x_m is 'abc'"),
        ("t,x_m\n0,1\n1,nan\n", "line 3: x_m is 'nan'"),
        ("t,x_m\n0,1\n1\n", "line 3: x_m is empty"),
        ("t,x_m\n0,5,1,5\n", "line 2: has 4 cells"),
        ('t,x_m\n0,"1,234"\n', "decimals or thousands"),
        ("t;x_m\n0,5;1.234\n", "decimals or thousands"),
        ("t,x_mm\n0,1\n", "no column x_m. If x_mm is meant"),
        ("x_m,x_m\n0,1\n", "two columns"),
    ],
)
def test_a_mistake_is_named_with_its_line(read, text, message):
    with pytest.raises(InputError, match=message):
        read(text).numbers("x_m")


def test_gaps_become_nan_where_they_are_allowed(read):
    np.testing.assert_equal(read("t,x\n0,1\n1,\n2,inf\n").numbers("x", allow_gaps=True), [1, np.nan, np.nan])


def test_a_table_without_a_header_keeps_its_first_row(read):
    table = read("default,0,1.5\n0.1,2,3\n0.2,4,5\n")
    assert table.header == []
    assert table.texts(0) == ["default", "0.1", "0.2"]


def test_a_real_log_is_read_whole(data_dir):
    path = data_dir / "sideslip" / "ferrari" / "run1.csv"
    table = read_table(path)
    columns = np.column_stack([table.numbers(name) for name in table.header])
    np.testing.assert_array_equal(columns, np.loadtxt(path, delimiter=",", skiprows=1))
