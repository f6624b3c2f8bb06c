"""Doubt stops the reader, and every row that it leaves out is counted."""

import numpy as np
import pytest

from bondsim.errors import InputError
from bondsim.records.reading import read_channels

HEAD = "Load (N),Slip (mm)\n"


@pytest.fixture
def read(tmp_path):
    def save_and_read(content, **options):
        file = tmp_path / "test.csv"
        file.write_bytes(content if isinstance(content, bytes) else content.encode())
        return read_channels(file, **options)

    return save_and_read


@pytest.mark.parametrize(
    ("content", "message", "remedy", "load"),
    [
        ("A (N),B (kN),Slip (mm)\n1,2,3\n4,5,6\n", "--load .*load=", {"load": "b"}, 2000),
        ("F (N),F (N),Slip (mm)\n1,2,3\n4,5,6\n", "column 1.*column 2", {"load": "2"}, 2),
        ("Load (N),X,Y\n1,2,3\n4,5,6\n", '"X".*"Y".*--slip', {"slip": "y"}, 1),
        ("Load,Slip (mm)\n1,2\n3,4\n", "--load-unit", {"load_unit": "kN"}, 1000),
        ("Load (stone),Slip (mm)\n1,2\n3,4\n", "stone", {"load_unit": "N"}, 1),
        ("Load (N)\tSlip (mm)\n1,234\t1\n2,345\t2\n", "--decimal", {"decimal": "."}, 1234),
        ("Kraft (N);Weg (mm)\n1.234;1\n2.345;2\n", "--decimal", {"decimal": ","}, 1234),
        (f"{HEAD}1,2\n3,4\nLoad (kN),Slip (mm)\n5,6\n7,8\n", "--block", {"block": 2}, 5000),
    ],
)
def test_doubt_and_its_remedy(read, content, message, remedy, load):
    with pytest.raises(InputError, match=f"test.csv: .*{message}"):
        read(content)
    assert read(content, **remedy).load[0] == load


@pytest.mark.parametrize(
    ("content", "load"),
    [
        (f"{HEAD}1.234,1\n2.345,2\n", 1.234),
        ("Load (N)\tSlip (mm)\n1.234\t1\n2.345\t2\n", 1.234),
        ("Kraft (N);Weg (mm)\n1.234;0,5\n2.345;2\n", 1234),
        ("Kraft (N);Weg (mm)\n1,234;0,5\n2,345;2\n", 1.234),
        (f'{HEAD}"1,234",0.5\n"2,345",2\n', 1234),
    ],
)
def test_the_rest_of_the_file_settles_a_number(read, content, load):
    assert read(content).load[0] == load


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "empty"),
        (b" \r\n", "empty"),
        (bytes(range(256)) * 9, "binary"),
        (b"PK\x03\x04 cut short", "truncated"),
        (HEAD, "no table"),
        (f"{HEAD}1,2\n", "fewer than two rows"),
    ],
)
def test_unusable_files(read, content, message):
    with pytest.raises(InputError, match=message):
        read(content)


def test_size_limit(read, monkeypatch):
    monkeypatch.setattr("bondsim.records.reading.formats.encoding.MAX_RECORD_BYTES", 10)
    with pytest.raises(InputError, match="limit"):
        read(f"{HEAD}1,2\n3,4\n")


@pytest.mark.parametrize("last", ["9.50", "9.50,", "9.50,0.1"])
def test_half_written_last_line(read, last):
    channels = read(HEAD + "1.50,0.125\n" * 8 + last)
    assert channels.load.tolist() == [1.5] * 8
    assert channels.skipped["half-written last line"] == 1


def test_sentinels_count_only_in_columns_used(read):
    rows = "1,1,-1000000\n-1000000,2,0\n3,3,0\n4,77,0\n5,5,0\n"
    channels = read(f"Load (N),Slip (mm),Other\n{rows}", missing=77)
    assert channels.load.tolist() == [1, 3, 5]
    assert channels.skipped['the sentinel -1000000 in "Load (N)"'] == 1
    assert channels.skipped['the sentinel 77 in "Slip (mm)"'] == 1


def test_a_reading_that_only_looks_like_a_sentinel_is_kept():
    load = -np.arange(12_000.0)
    assert read_channels((load, load / 1e3)).load.tolist() == load.tolist()


def test_dead_transducers(read):
    content = "Load (N),A (mm),B (mm),C (mm)\n1,1,-1000000,7\n2,2,-1000000,7\n3,3,-1000000,7\n"
    channels = read(content, slip=["A", "B", "C"])
    assert [slip.tolist() for slip in channels.slips] == [[1, 2, 3], [7, 7, 7]]
    assert [warning[1] for warning in channels.warnings] == ["B", "C"]


def test_optional_channels_and_a_name_that_is_a_number(read):
    content = "Load,Slip,Free,2\nN,mm,um,um/m\n1,2,500,100\n3,4,750,200\n"
    channels = read(content, free_slip="free", strains={50: "2"})
    assert channels.free_slips[0].tolist() == [0.5, 0.75]
    assert channels.strains[50] == pytest.approx([1e-4, 2e-4])
    assert [column.position for column in channels.columns] == [1, 2, 3, 4]


@pytest.mark.parametrize("seed", range(40))
def test_every_line_is_read_or_counted(read, seed):
    rng = np.random.default_rng(seed)
    delimiter, mark = [",.", ";,", ";.", "\t,", "\t.", " .", " ,"][seed % 7]
    values = rng.normal(0, 100, (rng.choice([30, 4000]), 3)).round(4)
    lines = ["Title", delimiter.join(["t(s)", "Load(N)", "Slip(mm)"])]
    faults = ["", "paused", "1|NaN|2", "1|OVER|2", "1|2", "1|2|3|4", "Mean|1|2", "1|-1000000|2"]
    for row in values:
        lines.append(delimiter.join(f"{value:.4f}".replace(".", mark) for value in row))
        if rng.random() < 0.03:
            lines.append(str(rng.choice(faults)).replace("|", delimiter))
    end = str(rng.choice(["\n", "\r\n", "\r"]))
    channels = read((end.join(lines) + end).encode(str(rng.choice(["utf-8", "utf-16"]))))
    np.testing.assert_allclose(channels.load, values[:, 1], rtol=1e-6)
    np.testing.assert_allclose(channels.slips[0], values[:, 2], rtol=1e-6)
    assert sum(channels.skipped.values()) == len(lines) - len(values)


def test_a_file_cut_anywhere_is_refused_or_read_up_to_the_cut(read):
    content = HEAD + "".join(f"{row}.50,{row}.25\n" for row in range(12))
    for size in range(len(content)):
        try:
            load = read(content[:size]).load
        except InputError:
            assert size < len(HEAD) + 20
        else:
            assert len(load) >= content[:size].count("\n") - 1
            assert load.tolist() == [row + 0.5 for row in range(len(load))]


@pytest.mark.parametrize(
    ("header", "load", "slip"),
    [
        ("Load (K N);Slip (\u00b5 m)", 2000, 0.003),
        ("load_k_N;Slip [milli metres]", 2000, 3),
        ("Load [kilo-newton];Slip (in mm)", 2000, 3),
        ("Load (in kN);Slip (LVDT 1, mm)", 2000, 3),
        ("Load cell 100 kN;LVDT 10 mm", 2000, 3),
        ("Load 100 x 100 (N);LVDT (M) (mm)", 2, 3),
        ("Load (C) [N];LVDT 10-1 (mm)", 2, 3),
    ],
)
def test_a_unit_of_several_words_is_read_whole(read, header, load, slip):
    channels = read(f"{header}\n2;3\n4;5\n")
    assert (channels.load[0], channels.slips[0][0]) == pytest.approx((load, slip))


@pytest.mark.parametrize(
    "header",
    [
        *(f"Load {unit};Slip (mm)" for unit in ("(x1000 N)", "x1000 (N)", "(N) x1000", "(10^3 N)")),
        *(f"Load {unit};Slip (mm)" for unit in ("(\u00d710\u00b3 N)", "(1000 N)", "(mega newton)")),
        *(f"Load (N);Slip{unit}" for unit in (" (1/100 mm)", " [10-3 mm]", "/0.01 mm", " 1e-3 mm")),
    ],
)
def test_a_scaled_unit_is_not_taken_for_the_plain_one(read, header):
    with pytest.raises(InputError, match="is not a known unit"):
        read(f"{header}\n2;3\n4;5\n")
