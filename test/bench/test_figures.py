import math

import pytest
from typer.testing import CliRunner

from tierod.bench.figures import Figure
from tierod.cli.main import app


@pytest.mark.parametrize(
    ("figure", "missed"),
    [
        (Figure("error", 0.2, at_most=0.25), False),
        (Figure("error", 0.3, at_most=0.25), True),
        (Figure("error", math.nan, at_most=0.25), True),
        (Figure("share", 0.9, at_least=0.95), True),
        (Figure("for interest", math.nan), False),
    ],
)
def test_a_figure_knows_whether_it_missed_its_target(figure, missed):
    assert figure.missed == missed


def test_bench_prints_each_figure_beside_its_target():
    result = CliRunner().invoke(app, ["bench", "laps", "--quick"])
    assert result.exit_code == 0
    assert "largest cross-track error" in result.output
    assert "at most 0.25 |" in result.output
