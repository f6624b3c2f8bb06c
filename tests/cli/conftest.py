import pytest
from typer.testing import CliRunner

from bondsim.cli import app


@pytest.fixture
def command(tmp_path, monkeypatch, png_only):
    """Run ``bondsim`` with some arguments, in an empty folder."""
    monkeypatch.chdir(tmp_path)
    return lambda *arguments: CliRunner().invoke(app, arguments, catch_exceptions=False)
