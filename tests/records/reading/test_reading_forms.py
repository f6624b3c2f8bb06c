"""One record, saved in every way, gives the same numbers."""

import re

import numpy as np
import pandas as pd
import pytest
import xlsxwriter

from bondsim.records.reading import read_channels

HEAD = "Time (s),Load (N),Slip (mm)"
GERMAN = "Prüfzeit [s];Kraft [N];Weg [mm]"


def record(count):
    steps = np.arange(count)
    return steps / 2, (steps % 40) * 125.25 - 250.5, (steps % 40) / 8 - 0.25


def text(rows, head=HEAD, form="{:.1f},{:.2f},{:.3f}"):
    return "".join(f"{line}\n" for line in [head, *(form.format(*row) for row in rows)])


def german(rows, form="{:.1f};{:.2f};{:.3f}"):
    return text(rows, GERMAN, form).translate(str.maketrans(".,", ",."))


def scaled(rows, head, force, length):
    return text([(t, f / force, s / length) for t, f, s in rows], head, "{},{},{}")


def split_by(rows, between):
    return text(rows[: len(rows) // 2]) + text(rows[len(rows) // 2 :], between)


def in_rows(rows):
    pairs = zip(HEAD.split(","), zip(*rows, strict=True), strict=True)
    return "".join(f"{name},{','.join(map(str, values))}\n" for name, values in pairs)


FORMS = {
    "plain": text,
    "tabs": lambda r: text(r).replace(",", "\t"),
    "spaces": lambda r: text(r).replace(",", " "),
    "aligned": lambda r: text(
        r, "  Time s  Load cell kN  Slip mm".replace("kN", "N"), "{:9} {:9} {:9} "
    ),
    "decimal commas": german,
    "decimal commas and spaces": lambda r: german(r).replace(";", " "),
    "quoted decimal commas": lambda r: german(r, '"{:.1f}";"{:.2f}";"{:.3f}"').replace(";", ","),
    "bare decimal commas": lambda r: german(r).replace(";", ","),
    "thousands": lambda r: text(r, form='{},"{:,.2f}",{}'),
    "German thousands": lambda r: german(r, "{};{:,.2f};{}"),
    "spaced thousands": lambda r: german(r, "{};{:_.2f};{}").replace("_", "\u202f"),
    "Swiss thousands": lambda r: text(r, form="{},{:_.2f},{}").replace("_", "'"),
    **{
        name: lambda r, name=name: german(r).encode(name)
        for name in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252", "cp850")
    },
    "Shift-JIS": lambda r: scaled(r, "時間,荷重(kN),変位(μm)", 1e3, 1e-3).encode("shift_jis"),
    "Cyrillic": lambda r: text(r, "Время (s),Нагрузка (N),Перемещение (mm)").encode("cp1251"),
    "CRLF": lambda r: text(r).replace("\n", "\r\n"),
    "CR": lambda r: text(r).replace("\n", "\r"),
    "CRCRLF": lambda r: text(r).replace("\n", "\r\r\n"),
    "no last line end": lambda r: text(r).rstrip(),
    "blank rows": lambda r: text(r).replace("\n", "\n\n"),
    "trailing separators": lambda r: text(r).replace("\n", ",,\n"),
    "settings": lambda r: "Test 7\nDiameter,10,mm\nPeak load,4634,N\nSize,70,70\n\n" + text(r),
    "units row": lambda r: text(r, "Time,Load,Slip\n(s),(N),(mm)"),
    "lines below the header": lambda r: text(r, "Time,Load,Slip\ns,N,mm\nid=1,id=2,id=3\nready"),
    "names on two rows": lambda r: text(r, "Test,Load,Rod\ntime,cell,slip\ns,N,mm"),
    "wrapped names": lambda r: text(r, 'Time,"Load\n(N)","Slip\n(mm)"'),
    "commented header": lambda r: text(r, "# time_s load_N slip_mm", "{} {} {}"),
    "footer": lambda r: text(r) + "\nMaximum,4634.25,4.625\nEnd of test\n",
    "two blocks": lambda r: split_by(r, f"\nStage 2\n{HEAD}"),
    "remark": lambda r: split_by(r, "paused,by the,operator"),
    "in rows": in_rows,
    "Unicode minus": lambda r: text(r).replace("-", "\u2212"),
    "brackets": lambda r: re.sub(r"-([\d.]+)", r"(\1)", text(r)),
    "padded": lambda r: text(r, form="{:8} , {:9} , {:8} "),
    "padded quotes": lambda r: german(r, '"{}"; "{}"; "{}"').replace(";", ","),
    "comments": lambda r: text(r, form="{},{},{} # fine, so far"),
    "Fortran": lambda r: text(r, form="{:E},{:E},{:E}").replace("E", "D"),
    "units in cells": lambda r: text(r, "Time,Load,Slip", "{} s,{} N,{}mm"),
    "dates": lambda r: text(r, f"Date,{HEAD}", "2024-03-01 10:00:00,{},{},{}"),
    "labels": lambda r: text(r, f"Specimen,{HEAD},State", "G100,{},{},{},ok"),
    "set point": lambda r: text(r, "t,Load command (N),Load (N),Slip (mm)", "{0},7,{1},{2}"),
    "rates": lambda r: text(r, "Stress N/mm2,Speed mm/min,F/N,s/mm", "{0},2,{1},{2}"),
    "kip and in": lambda r: scaled(r, "t,Force (kip),Extension (in)", 4448.2216152605, 25.4),
    "lbf and m": lambda r: scaled(r, "t,Force lbf,Displacement m", 4.4482216152605, 1e3),
    "mN": lambda r: scaled(r, "t,Kraft in mN,Weg in µm", 1e-3, 1e-3),
    "MN": lambda r: scaled(r, "t,LOAD [MN],SLIP [MM]", 1e6, 1),
    "daN": lambda r: scaled(r, "t,load_daN,slip_cm", 10, 10),
    "kgf": lambda r: scaled(r, "t,Load (kgf),Slip (mm)", 9.80665, 1),
}


def check(channels, count):
    _, load, slip = record(count)
    np.testing.assert_allclose(channels.load, load, rtol=1e-12)
    np.testing.assert_allclose(channels.slips[0], slip, rtol=1e-12)


# The long record reaches the parser that reads whole runs of lines.
@pytest.mark.parametrize("count", [12, 5000])
@pytest.mark.parametrize("form", FORMS)
def test_text(form, count, tmp_path):
    content = FORMS[form](np.column_stack(record(count)).tolist())
    file = tmp_path / "record.xls"
    file.write_bytes(content if isinstance(content, bytes) else content.encode())
    check(read_channels(file), count)


@pytest.mark.parametrize("turn", [np.transpose, np.asarray])
def test_no_header(turn, tmp_path):
    np.savetxt(tmp_path / "a.txt", turn(record(900)))
    channels = read_channels(tmp_path / "a.txt", load="2", slip=3)
    check(channels, 900)
    assert ["No unit" in warning for warning in channels.warnings] == [True, True]


@pytest.mark.parametrize("kind", ["xlsx", "xls"])
@pytest.mark.parametrize("cell", [float, str])
def test_workbook(kind, cell, tmp_path):
    file = tmp_path / f"a.{kind}"
    if kind == "xlsx":
        book = xlsxwriter.Workbook(file)
        notes, sheet = book.add_worksheet("Notes"), book.add_worksheet("Data")
    else:
        book = pytest.importorskip("xlwt").Workbook()
        notes, sheet = book.add_sheet("Notes"), book.add_sheet("Data")
    notes.write(0, 0, "Pull-out")
    for column, (name, values) in enumerate(zip(HEAD.split(","), record(30), strict=True), 2):
        for row, value in enumerate([name, *map(cell, values)], 3):
            sheet.write(row, column, value)
    book.close() if kind == "xlsx" else book.save(file)
    check(read_channels(file), 30)
    check(read_channels(file, sheet="data", load=4, slip=5), 30)
    assert "sheet: Data" in read_channels(file, sheet=2).notes


@pytest.mark.parametrize("name", ["a.ASC", "a.DAT"])
def test_diadem(name, tmp_path):
    rows = [(t, f / 2000, s) for t, f, s in np.column_stack(record(20)).tolist()]
    (tmp_path / "a.ASC").write_text(text([*rows, (1, 9.9e34, 1)], "", "{};{};{}"))
    channels = [("Zeit", "s", 1), ("Kraft", "kN", 2), ("W1", "mm", 1)]
    (tmp_path / "a.DAT").write_text(
        "DIAEXTENDED\n"
        + "".join(
            f"#BEGINCHANNELHEADER\n200,{title}\n202,{unit}\n211,a.ASC\n223,{place}\n241,{factor}\n"
            for place, (title, unit, factor) in enumerate(channels, 1)
        )
    )
    check(read_channels(tmp_path / name), 20)


def test_in_memory():
    _, load, slip = record(20)
    named = {"Load (kN)": load / 1e3, "Slip": slip}
    texts = pd.DataFrame({"Load": ["kN", *map(str, load / 1e3)], "Slip": ["mm", *map(str, slip)]})
    for source in (named, pd.DataFrame(named), texts, (load, slip)):
        check(read_channels(source), 20)
    check(read_channels(np.column_stack([slip, load]), load=2, slip=1), 20)
    assert named["Load (kN)"] == pytest.approx(load / 1e3)
