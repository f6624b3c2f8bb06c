"""The standard evaluation as it is shown: rows, plot, page and notebook."""

import numpy as np
import pandas as pd
import pytest

from bondsim import InputError, read_record
from bondsim.report.common.style import page_figure
from bondsim.report.cycles.envelope_plots import plot_envelope
from bondsim.report.cycles.evaluation_overview import evaluation_notes, evaluation_tables

pytestmark = pytest.mark.filterwarnings("ignore::bondsim.BondsimWarning")


def plastic_record(targets=(4, -3, 4, -3, 4, -3, 0)):
    """A spring of 10 kN/mm that yields at 10 kN in tension and at 5 kN in compression."""
    legs = zip((0, *targets), targets, strict=False)
    slip = np.concatenate([[0], *(np.linspace(a, b, 100 * abs(b - a) + 1)[1:] for a, b in legs)])
    load = [0.0]
    for move in np.diff(slip):
        load.append(min(max(load[-1] + 1e4 * move, -5e3), 1e4))
    return read_record(pd.DataFrame({"Load (N)": load, "Slip (mm)": slip}))


def test_the_rows_give_each_direction():
    summary = plastic_record().summary()
    modulus, points, impairment = evaluation_tables(summary)
    assert modulus.rows[0]["slip_modulus"] == pytest.approx(1e4, rel=1e-3)
    names = ("yield_load", "yield_slip", "ultimate_slip", "ductility")
    for row in (row for row in points.rows if row["direction"] == "tension"):
        assert [row[name] for name in names] == pytest.approx([1e4, 1, 4, 4], rel=0.01)
    assert [row["method"] for row in points.rows if row["yield_load"] > 0] == ["EN 12512", "EEEP"]
    assert {row["direction"]: row["first_load"] for row in impairment.rows} == pytest.approx(
        {"tension": 1e4, "compression": -5e3}, rel=1e-3
    )


@pytest.mark.parametrize(("last_load", "noted"), [(9e3, True), (5e3, False)])
def test_a_curve_that_ends_before_it_has_failed_says_so(last_load, noted):
    slip = np.linspace(0, 4, 401)
    load = np.interp(slip, [0, 1, 3, 4], [0, 9e3, 1e4, last_load])
    summary = read_record({"Load (N)": load, "Slip (mm)": slip}).summary()
    assert any("ends before" in note for note in evaluation_notes(summary)) == noted


def test_a_missing_yield_point_is_explained():
    record = plastic_record((1,))
    assert [table.name for table in evaluation_tables(record.summary())] == ["slip-modulus"]
    (note,) = evaluation_notes(record.summary())
    assert note.startswith("No EN 12512 yield point or EEEP yield point in tension: ")
    ax = plot_envelope(record, page_figure().subplots(2))[0]
    assert [text.get_text() for text in ax.get_legend().get_texts()] == ["Envelope"]


def test_both_constructions_are_drawn_in_both_directions():
    # An odd curve, bent at 1 mm and 10 kN and flat from there on.
    slip = np.interp(np.arange(1601) / 400, range(5), [0, 4, 0, -4, 0])
    frame = pd.DataFrame({"Load (N)": 1e4 * slip.clip(-1, 1), "Slip (mm)": slip})
    record = read_record(frame)
    for ax in plot_envelope(record, page_figure().subplots(2)):
        points = [line.get_xydata()[0] for line in ax.lines if line.get_label() == "Yield point"]
        assert np.ravel(points) == pytest.approx([1, 10, -1, -10], rel=0.01)
    with pytest.raises(InputError, match="needs 2 axes, not 3"):
        plot_envelope(record, page_figure().subplots(3))


@pytest.mark.usefixtures("png_only")
def test_the_page_and_the_notebook_hold_it(tmp_path):
    record = plastic_record()
    page = record.save(tmp_path).read_text("utf-8")
    for text in ("Slip modulus (kN/mm)", "Yield load (kN)", "Lost load (kN)"):
        assert text in page
        assert text in record._repr_html_()
    assert (tmp_path / "envelope.png").is_file()
    assert pd.read_csv(tmp_path / "yield-points.csv")["yield_load"][0] == pytest.approx(1e4, 0.01)
