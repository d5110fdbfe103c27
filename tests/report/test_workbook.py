"""Reads the workbook, the CSV files and the GeoJSON back."""

import csv
import io
import json
import tracemalloc
from dataclasses import replace

import openpyxl
from support.report_plans import (
    HOSTILE_NAMES,
    greedy_plan,
    growth_plan,
    line_plan,
    line_spec,
    on_shortest_routes,
    reach_sweep,
    without_plan,
)

from tplan.analysis.comparison import Comparison
from tplan.report.data import xlsx
from tplan.report.data.columns import Column, Rows
from tplan.report.data.geojson import geojson
from tplan.report.data.tables import DataTable, data_tables
from tplan.report.data.workbook import csv_file, workbook
from tplan.report.words.template import load_template
from tplan.util.text import printable


def book_of(plan):
    comparison = Comparison(plan)
    content = workbook(comparison, data_tables(comparison), load_template())
    return openpyxl.load_workbook(io.BytesIO(content))


def columns(sheet, *names):
    header, *rows = sheet.values
    return [tuple(row[header.index(name)] for name in names) for row in rows]


def test_the_workbook_holds_the_plans_figures_as_numbers():
    plan = line_plan(reach={"margin_percent": 5, "node_penalty_km": 40})
    book = book_of(without_plan(plan, "short-only", "infeasible"))
    assert columns(book["Comparison"], "Design", "Recommended", "Cost", "Saving", "Reason") == [
        ("short-only", "no", None, None, "link A–B is too long"),
        ("long-only", "no", 29, 2, None),
        ("mixed", "yes", 27, None, None),
    ]
    bill = columns(book["Bill of materials"], "Type", "To buy", "Unit price", "Cost")
    assert bill[-3:] == [("short", 4, 1, 4), ("long", 2, 1.5, 3), (None, 1, 20, 20)]
    assert columns(book["Lightpaths"], "Lightpath", "Route", "km", "Margin km", "Wavelength")[
        -3:
    ] == [
        (1, "A > B", 500, 70, 1),
        (1, "B > C > D", 1000, 100, 1),
        (2, "A > B", 500, 70, 2),
    ]
    assert columns(book["Links"], "Link", "Channels")[-3:] == [
        ("A--B", 2),
        ("B--C", 1),
        ("C--D", 1),
    ]
    assert columns(book["Failures"], "Cut", "Lightpaths lost")[0] == ("A--B", 2)
    assert round(columns(book["Reach tolerance"], "Least reach km")[-1][0], 2) == 1094.74
    assert columns(book["Break-even"], "Type", "Not cheapest above")[0] == ("short", 1.5)


def test_every_table_has_a_frozen_header_a_filter_and_rows():
    book = book_of(line_plan())
    assert "Sweeps" not in book.sheetnames
    for sheet in book.worksheets[:-1]:
        assert (sheet.freeze_panes, sheet.auto_filter.ref) == ("A2", sheet.dimensions)
        assert sheet.max_row > 1


def test_growth_scope_and_sweeps_reach_the_workbook():
    book = book_of(replace(on_shortest_routes(growth_plan()), sweeps=(reach_sweep(),)))
    assert ("old-order", "undemanded") in columns(book["Lightpaths"], "Demand", "State")
    assert set(columns(book["Comparison"], "Scope")) == {("shortest-routes",)}
    assert "Only the shortest route" in dict(book["About"].values)["Certainty"]
    points = columns(book["Sweeps"], "Value", "Status", "Gap %")
    assert {(800, "feasible", 4), (1200, "failed", None), (400, "infeasible", None)} <= set(points)


def test_hostile_names_stay_text_in_the_workbook():
    names = [*HOSTILE_NAMES, "007", "https://example.org"]
    book = book_of(greedy_plan(line_spec(names, name="=SUM(A1)")))
    assert {name for (name,) in columns(book["Nodes"], "Node")} == set(map(printable, names))
    cells = [cell for sheet in book for row in sheet.iter_rows() for cell in row]
    assert not any(cell.data_type == "f" or cell.hyperlink for cell in cells)


def test_a_table_too_long_for_excel_goes_on_in_another_sheet(monkeypatch):
    monkeypatch.setattr(xlsx, "MOST_ROWS", 6)
    book = book_of(line_plan())
    assert [book[name].max_row - 1 for name in ("Lightpaths", "Lightpaths 2")] == [6, 4]


def test_csv_matches_the_workbook_and_disarms_formulas():
    plan = greedy_plan(line_spec([*HOSTILE_NAMES, "-2", "Łódź"]))
    files = {
        table.name: list(csv.DictReader(io.StringIO(csv_file(table).decode("utf-8-sig"))))
        for table in data_tables(Comparison(plan))
    }
    assert [float(row["Cost"]) for row in files["Comparison"]] == [d.cost for d in plan.designs]
    assert len(files["Lightpaths"]) == book_of(plan)["Lightpaths"].max_row - 1
    assert {"'=1+1", "'-2", "'@a\\x1b[31m", "R&D <b>", "Łódź"} <= {
        row["Node"] for row in files["Nodes"]
    }
    texts = [text for rows in files.values() for row in rows for text in row.values()]
    assert not any(text.startswith(("=", "+", "@")) for text in texts)


def test_geojson_cuts_a_link_at_the_date_line():
    document = line_spec()
    places = {"A": (10, 170), "B": (20, -170), "C": (20, -160)}
    nodes = [{"id": name, "lat": lat, "lon": lon} for name, (lat, lon) in places.items()]
    plan = line_plan(network={**document["network"], "nodes": [*nodes, "D"]})
    features = json.loads(geojson(Comparison(plan)))["features"]
    best = {f["properties"]["name"]: f for f in features if f["properties"]["recommended"]}
    assert best["A--B"]["geometry"]["coordinates"] == [
        [[170, 10], [180, 15]],
        [[-180, 15], [-170, 20]],
    ]
    assert best["B--C"]["geometry"] == {
        "type": "LineString",
        "coordinates": [[-170, 20], [-160, 20]],
    }
    assert best["B"]["properties"]["regenerating"] == 2
    assert best["D"]["geometry"] is None


def test_a_table_may_have_more_columns_than_the_alphabet_has_letters():
    wide = DataTable("Wide", [f"c{n}" for n in range(703)], [list(range(703))])
    content = xlsx.write_xlsx([wide], DataTable("About", ["Topic"], [["x"]]), "#000000")
    sheet = openpyxl.load_workbook(io.BytesIO(content))["Wide"]
    assert [sheet[f"{name}2"].value for name in ("Z", "AA", "ZZ", "AAA")] == [25, 26, 701, 702]
    assert sheet.auto_filter.ref == "A1:AAA2"


NOTES = DataTable("About", ["Topic"], [["x"]])


def long_table(length):
    listed = [Column("Digit", lambda n: n % 10), Column("Odd", lambda n: "yes" if n % 2 else None)]
    return DataTable("Long", ["Digit", "Odd"], Rows(lambda: range(length), listed))


def test_rows_keep_their_order_across_batches_and_sheets(monkeypatch):
    monkeypatch.setattr(xlsx, "MOST_ROWS", 1503)
    content = xlsx.write_xlsx([long_table(2600)], NOTES, "#000000")
    book = openpyxl.load_workbook(io.BytesIO(content))
    rows = [row for name in ("Long", "Long 2") for row in columns(book[name], "Digit", "Odd")]
    assert rows == [(n % 10, "yes" if n % 2 else None) for n in range(2600)]


def test_a_long_sheet_is_never_held_whole(monkeypatch):
    monkeypatch.setattr("tplan.report.data.columns.MAX_KEPT_ROWS", 1000)
    tracemalloc.start()
    try:
        xlsx.write_xlsx([long_table(40_000)], NOTES, "#000000")
        _, peak = tracemalloc.get_traced_memory()
    finally:
        tracemalloc.stop()
    assert peak < 2_000_000  # The sheet's XML alone is 3 MB.


def test_csv_quotes_commas_and_quotes():
    table = DataTable("T", ["a,b", "c"], [['say "hi"', None], ["=1,2", 1.5]])
    assert csv_file(table) == b'\xef\xbb\xbf"a,b",c\r\n"say ""hi""",\r\n"\'=1,2",1.5\r\n'


def test_column_widths_are_sampled_from_the_whole_table():
    rows = Rows(lambda: range(5001), [Column("Number", lambda n: n)])
    assert (len(rows), rows.sample()) == (5001, [(n,) for n in range(0, 5001, 8)])


def test_rows_are_made_once_unless_they_are_too_many_to_keep(monkeypatch):
    def read(most):
        monkeypatch.setattr("tplan.report.data.columns.MAX_KEPT_ROWS", most)
        made = []
        rows = Rows(lambda: range(2500), [Column("Number", lambda n: made.append(n) or n)])
        return (len(rows), rows.sample(), list(rows), list(rows)), len(made)

    (kept, made_once), (remade, made_again) = read(2500), read(2499)
    assert kept == remade
    assert made_once == 2500 < made_again
