import contextlib
import csv
import datetime
import io
import random
import warnings
from fractions import Fraction
from pathlib import Path

import openpyxl
import pandas as pd
import pytest

import flowborder as fb
from tests.helpers import ROOT, read_text

TABLES = sorted(path.name for path in (ROOT / "data").glob("*.csv"))
HEADER = "bidder,type,probability,allocation\n"


def rows_of(sample):
    return list(csv.reader(io.StringIO((ROOT / "data" / sample).read_text())))


def joined(rows, delimiter=","):
    out = io.StringIO()
    csv.writer(out, delimiter=delimiter).writerows(rows)
    return out.getvalue()


def decimal_commas(rows):
    numeric = [title not in ("bidder", "type") for title in rows[0]]
    return joined(
        [
            [c.replace(".", ",") if n else c for c, n in zip(row, numeric, strict=True)]
            for row in rows
        ],
        ";",
    )


def synonyms(rows):
    names = {"bidder": "Agent", "probability": "PROB", "allocation": "Win Probability"}
    return joined([[names.get(title, title) for title in rows[0]], *rows[1:]])


def names_once(rows):
    return joined(
        [[r[0] * (r[0] != above[0]), *r[1:]] for r, above in zip(rows, [[""], *rows], strict=False)]
    )


def workbook(rows, *more):
    book = openpyxl.Workbook()
    for k, sheet_rows in enumerate((rows, *more)):
        sheet = book.create_sheet(f"sheet {k}")
        for row in sheet_rows:
            sheet.append(row)
    book.save("input.xlsx")
    return "input.xlsx"


VARIANTS = {
    "byte-order mark": lambda rows: joined(rows).encode("utf-8-sig"),
    "utf-16 tabs": lambda rows: joined(rows, "\t").encode("utf-16"),
    "decimal commas": lambda rows: decimal_commas(rows).encode(),
    "titles and gaps": lambda rows: joined(
        [["Table 3"], [], rows[0], [""] * 4, *rows[1:], []]
    ).encode(),
    "synonyms": lambda rows: synonyms(rows).encode(),
    "column order": lambda rows: joined([[*row[1:], row[0]] for row in rows]).encode(),
    "extra column": lambda rows: joined([["notes", *row] for row in rows]).encode(),
    "names once": lambda rows: names_once(rows).encode(),
    "workbook": lambda rows: Path(workbook(rows)).read_bytes(),
}


@pytest.mark.parametrize("variant", VARIANTS)
@pytest.mark.parametrize("sample", TABLES)
def test_every_sample_in_every_variant(sample, variant):
    Path("variant").write_bytes(VARIANTS[variant](rows_of(sample)))
    assert fb.read("variant", normalize=True) == fb.read(f"data/{sample}", normalize=True)


@pytest.mark.parametrize("sample", TABLES)
def test_data_frames(sample):
    frame, expected = pd.read_csv(f"data/{sample}"), fb.read(f"data/{sample}", normalize=True)
    assert fb.read(frame, normalize=True) == expected
    assert fb.read(frame.set_index(["bidder", "type"]), normalize=True) == expected


def test_code_pages():
    with pytest.warns(fb.InputWarning, match="Windows-1252"):
        assert read_text(HEADER + "José,a,1,1", "cp1252").bidders == ("José",)
    with pytest.raises(fb.InputError, match="--encoding"):
        read_text(HEADER + "Иван,a,1,1", "cp1251")
    assert fb.read("input.csv", encoding="cp1251").bidders == ("Иван",)


@pytest.mark.parametrize(
    ("cell", "value"),
    [
        ("$1,234.50", "1234.5"),
        ("1.234,5 €", "1234.5"),
        ("1,234,567", "1234567"),
        ("$1,234", "1234"),
        ("1 234", "1234"),
        ("$1.200", "1.2"),
        ("$ -", "0"),
    ],
)
def test_money(cell, value):
    assert read_text(f'bidder,probability,value\nAnn,1,"{cell}"').values == (((Fraction(value),),),)


@pytest.mark.parametrize(
    "title", ["win rate (%)", "% win rate", "win rate (per cent)", "win rate (% of sales)", "x_pct"]
)
def test_percent_in_the_title(title):
    form = read_text(f"bidder,probability (%),{title}\nAnn,40,12.5\nAnn,60,50")
    assert form.allocations == ((Fraction(1, 8), Fraction(1, 2)),)


def test_market_options_in_a_table():
    market = read_text(
        "bidder,budget,probability,value a,value b,cost b,exclusive\nA,3,1,1,2,0.5,yes\nB,,1,1,2,,"
    )
    assert (market.budgets, market.costs, market.exclusive) == ((3, None), (0, 0.5), True)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "it is empty"),
        (HEADER, "no rows"),
        ("bidder,type,allocation\nAnn,a,1", "no column 'probability'"),
        (HEADER + "Ann,a,.5,1\nAnn,a,.5,1", "row 3: bidder 'Ann' has the type 'a' twice"),
        (HEADER + "Ann,a,1,NaN", "row 2, column 'allocation': 'NaN' is not a finite"),
        (HEADER + "Ann,a,-1,0\nAnn,b,2,0", "row 2, column 'probability': '-1' is negative"),
        (HEADER + "Ann,a,0.9,0", "'Ann': the probabilities sum to 9/10"),
        (HEADER + "Ann,a,1", "row 2 has 3 cells"),
        (HEADER + "Ann,a,1,0,5", "row 2 has 5 cells"),
        (HEADER + "Ann,a,1,1e999999999", "exponent past the limit"),
        (HEADER + "Ann,a,1,08-Jan", "looks like a date"),
        (HEADER + "Ann,a,1,1/8/2026", "looks like a date"),
        (HEADER + "Ann,a,1,46030", "looks like a date"),
        (HEADER + "Ann,a,1,1\nTotal,,1,1", "totals row"),
        (HEADER + "Ann,a,1,1\nAnn Total,,1,1", "row 3 looks like a totals row"),
        (HEADER + "Ann,a,1,1\nAll,,1,1", "row 3 looks like a totals row"),
        (HEADER + "A,a,1,1\nTotal,,1,1\nB,a,1,1\nTotal,,1,1", "row 3 looks like a totals row"),
        (HEADER + "Ann,a,40,1\nAnn,b,60,0\n,,100,1", "row 4 looks like a totals row"),
        (HEADER + "Ann,a,1,1\nBob,,,", "row 3, column 'probability': the cell is empty"),
        (HEADER + "Ann,,,\nBob,a,1,1", "row 2, column 'probability': the cell is empty"),
        ("bidder,probability,win rate,allocation error\nA,1,.9,.01", "could both be"),
        ("bidder,probability,value,notes\nA,1,$1,200,", "row 2 has 5 cells"),
        ("bidder\tprobability\tvalue\nAnn\t1\t1.200 €", "ambiguous"),
        ("bidder,count,probability,value\nAnn,1.000,1,1", "ambiguous"),
        ('{"bidders": [{"probabilities": [1], "allocations (%)": [50]}]}', "says percent"),
        ('bidder,probability,value\nAnn,1,"1,234"', "ambiguous"),
        ("bidder,count,probability,value\nAnn,2,.5,1\nAnn,3,.5,2", "contradicts"),
        ('{"bidders": [{"probabilities": [1]}]}', "no list of 'allocations'"),
        ('{"bidders": [{"probabilities": [1], "allocations": [1], "cuont": 2}]}', "Is it 'count'"),
        ('{"bidders": [', "line 1, column 14"),
        pytest.param('{"bidders": ' + "[" * 100_000, "nested", id="nested"),
    ],
)
def test_bad_files_get_one_clear_line(text, message):
    with pytest.raises(fb.InputError, match=message) as caught:
        read_text(text)
    assert str(caught.value).startswith("input.csv: ")
    assert "\n" not in str(caught.value)


def test_workbook_traps():
    header = HEADER.strip().split(",")
    with pytest.raises(fb.InputError, match="turns a fraction such as 1/8 into a date"):
        fb.read(workbook([header, ["Ann", "a", 1, datetime.date(2026, 1, 8)]]))
    with pytest.raises(fb.InputError, match="formula"):
        fb.read(workbook([header, ["Ann", "a", 1, "=1/8"]]))
    two = workbook([header, ["Ann", "a", 1, 1 / 3]], [header, ["Bob", "a", 1, 0]])
    with pytest.raises(fb.InputError, match="--sheet"):
        fb.read(two)
    assert fb.read(two, sheet="sheet 0").allocations == ((Fraction(1, 3),),)


@pytest.mark.parametrize("sample", ["example_three.csv", "two_items.csv", "graded_market.json"])
def test_damaged_files_are_read_or_refused(sample):
    rng, original, refused = random.Random(0), (ROOT / "data" / sample).read_bytes(), 300
    for _ in range(refused):
        data = bytearray(original)
        for _ in range(rng.randint(1, 3)):
            at = rng.randrange(len(data))
            data[at : at + rng.randint(0, 3)] = rng.choices(
                b'0,;\n"[]{}-e%.\xff\0', k=rng.randint(0, 2)
            )
        Path("damaged").write_bytes(data)
        with warnings.catch_warnings(action="ignore"), contextlib.suppress(fb.InputError):
            refused -= bool(fb.read("damaged"))
    assert 0 < refused < 300


@pytest.mark.parametrize(
    "text",
    [
        "[2024] rates\nbidder,count,probability,allocation\nAnn,2,1,.5\nSource: a survey",
        "bidder,count,probability,allocation,notes\nAnn,2,,,\n,,1,.5,\n,,,,checked",
        "bidder,No. of bidders,probability,allocation\nAnn,2,1,.5,",
        '[{"bidder": "Ann", "count": 2, "type": null, "probability": 1, "allocation": 0.5}]',
    ],
)
def test_rows_around_the_data(text):
    assert read_text(text) == fb.ReducedForm([[1]], [[0.5]], [2], bidders=["Ann"])


def test_items_may_use_different_synonyms():
    assert read_text("bidder,prob,value a,valuation b\nAnn,1,1,2").items == ("a", "b")


@pytest.mark.parametrize("title", ["n", "coutn", "count (n)", "pears value", "monthly budget"])
def test_an_ignored_column_that_may_matter_gets_a_note(title):
    with pytest.warns(fb.InputWarning, match="was ignored"):
        read_text(f"bidder,probability,value apples,{title}\nAnn,1,1,2")


def test_other_ignored_columns_get_none():
    with warnings.catch_warnings(action="error"):
        assert read_text("bidder,prob,value,year,region,book value\nAnn,1,1,2,x,3").counts == (1,)


@pytest.mark.parametrize(("style", "cell"), [("0%", 1.02), ("0.0%", 1.02), ('0"%"', 102)])
def test_percent_cells_under_a_percent_title(style, cell):
    book = openpyxl.Workbook()
    book.active.append(["bidder", "probability", "win rate (%)"])
    book.active.append(["Ann", 1, cell])
    book.active["C2"].number_format = style
    book.save("rates.xlsx")
    assert fb.read("rates.xlsx").allocations == ((Fraction(102, 100),),)


def test_a_broken_formula_on_another_sheet_does_no_harm():
    rows = [["bidder", "probability", "allocation"], ["Ann", 0.5, 1], [None, 0.5, 0]]
    assert fb.read(workbook([["notes"], [1], ["=1/0"]], rows)).allocations == ((1, 0),)


@pytest.mark.parametrize("job", [fb.check, fb.implement])
def test_an_exported_table_reads_back_with_its_counts(job):
    form = fb.read("data/timber_win_rates.csv")
    assert fb.check(read_text(job(form).to_csv())).load == 1
    assert fb.read(job(form).to_frame().set_index("bidder", drop=False)).counts == (4,)
