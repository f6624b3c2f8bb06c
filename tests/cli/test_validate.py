"""``bondsim validate``."""

import json
from pathlib import Path

import pytest

from bondsim.validation import Check, run

pytestmark = pytest.mark.usefixtures("predicted_once")


def test_json_and_report(command):
    outcome = command("validate", "--json", "--out", "out")
    assert outcome.exit_code == 0
    checks = json.loads(outcome.stdout)["checks"]
    page = Path("out/report.html").read_text("utf-8")
    assert len(checks) > 100
    for check in checks:
        assert {"name", "published", "computed", "tolerance"} <= check.keys()
        assert check["passed"] is not bool(check["known_difference"])
        assert check["name"].replace("'", "&#39;") in page
    assert {"parity.png", "parity-capacities.png", "checks.csv"} <= {
        path.name for path in Path("out").iterdir()
    }


def test_a_failure_exits_with_3_after_the_tables(command, monkeypatch):
    checks = [
        Check("wrong", 1.0, 2.0, 0.1, "mm", "A paper"),
        Check("known", 1.0, 2.0, 0.1, "mm", "A paper", "A misprint."),
    ]
    monkeypatch.setattr(run, "GROUPS", (lambda: iter(checks),))
    outcome = command("validate")
    assert outcome.exit_code == 3
    assert "FAILED" in outcome.stdout
    assert "(1) A misprint." in outcome.stdout
    assert outcome.stderr.strip().endswith("not reproduced: wrong")
