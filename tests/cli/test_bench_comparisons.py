"""The bench's paired differences and figures."""

import csv
import itertools
import json
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest
from command import run, run_expecting_error, run_json_lines, write, write_raw_map
from scipy import stats
from stores import query_store, write_grey_map

HIGHER_IS_BETTER = ("optisafe", "min_clearance", "body_clearance")
METRICS = (*HIGHER_IS_BETTER, "length", "turning_deg", "exposure", "cost", "plan_ms")


def read_paired_rows():
    with Path("out/paired_differences.csv").open(encoding="utf-8") as table:
        return list(csv.DictReader(table))


def read_solved(planner, metric):
    condition = f"planner = '{planner}' AND status = 'found' ORDER BY query"
    return dict(query_store("out", f"SELECT query, {metric} FROM results WHERE {condition}"))


def find_elements(figure, tag):
    return ElementTree.parse(f"out/figures/{figure}.svg").findall("{*}" + tag)


@pytest.mark.parametrize("count", [6, 30])
def test_paired_differences_match_scipy(count):
    arguments = ["bench", write_grey_map(), f"--count={count}"]
    run(*arguments, "--planner=widest", "--out=source")
    # A planner that solves only every second query.
    even = query_store("source", "SELECT query, path FROM results WHERE query % 2 = 0")
    lines = [json.dumps({"query": q, "path": json.loads(path), "plan_ms": q}) for q, path in even]
    imported = write("partial.jsonl", "\n".join(lines))
    output = run(*arguments, "--planners=astar,pareto", "--paths", imported, "--out=out").stdout

    rows = {(row["planner_a"], row["planner_b"], row["metric"]): row for row in read_paired_rows()}
    pairs = list(itertools.combinations(["astar", "pareto", "partial"], 2))
    assert set(rows) == {(*pair, metric) for pair in pairs for metric in METRICS}
    for (planner_a, planner_b, metric), row in rows.items():
        solved_a, solved_b = read_solved(planner_a, metric), read_solved(planner_b, metric)
        a, b = np.array([(solved_a[q], solved_b[q]) for q in solved_a.keys() & solved_b.keys()]).T
        assert int(row["queries"]) == len(a) == (count // 2 if planner_b == "partial" else count)
        mean = np.mean(a - b)
        margin = stats.sem(a - b) * stats.t.ppf(0.975, len(a) - 1)
        assert float(row["mean_difference"]) == pytest.approx(mean)
        assert float(row["ci_high"]) - mean == pytest.approx(margin, rel=1e-5, abs=1e-12)
        assert mean - float(row["ci_low"]) == pytest.approx(margin, rel=1e-5, abs=1e-12)
        gains = np.round(a - b if metric in HIGHER_IS_BETTER else b - a, 9)
        expected_counts = [sum(gains > 0), sum(gains == 0), sum(gains < 0)]
        assert [int(row[key]) for key in ("wins", "ties", "losses")] == expected_counts

    lengths = [list(read_solved(planner, "length").values()) for planner in ("astar", "pareto")]
    low, high = stats.ttest_rel(*lengths).confidence_interval()
    counts = "{wins}/{ties}/{losses}".format(**rows["astar", "pareto", "length"])
    cell = f"{(low + high) / 2:.2f} ± {(high - low) / 2:.2f} ({counts})"
    for text in (output, *(Path("out", name).read_text() for name in ("tables.md", "report.html"))):
        assert cell in text


def test_reports_omit_undefined_values():
    empty = write_raw_map("empty", np.zeros((20, 20)))
    failing = write("failing.csv", "query,x,y\n0,0.1,0.1\n")
    run("bench", empty, "--count=1", "--planners=astar,upp", "--paths", failing, "--out=out")
    rows = read_paired_rows()
    assert "min_clearance" not in {row["metric"] for row in rows}, "it is infinite"
    for row in rows:
        is_solved = row["planner_b"] == "upp"
        assert (row["queries"], bool(row["mean_difference"])) == (str(int(is_solved)), is_solved)
        assert row["ci_low"] == row["ci_high"] == ""
    figures = {file.stem: file.read_text() for file in Path("out/figures").iterdir()}
    assert "1-empty-length" in figures
    assert not any("clearance" in name or "nan" in text for name, text in figures.items())


def test_figures_plot_the_means():
    planners = "--planners=astar,pareto,widest"
    summaries = run_json_lines("bench", write_grey_map(), "--count=8", planners, "--out=out")
    names = {file.stem for file in Path("out/figures").iterdir()}
    assert names == {f"1-grey-{name}" for name in (*METRICS, "success", "length_vs_clearance")}

    texts = find_elements("1-grey-length", "text")
    ticks = [t for t in texts if t.text.replace(".", "").isdigit()]
    to_length = np.polynomial.Polynomial.fit(
        [float(tick.get("x")) for tick in ticks], [float(tick.text) for tick in ticks], 1
    )
    dots = [e for e in find_elements("1-grey-length", "polyline") if e.get("stroke-width") == "8"]
    plotted = [to_length(float(dot.get("points").split(",")[0])) for dot in dots]
    assert plotted == pytest.approx([summary["length"] for summary in summaries], abs=0.005)
    time_labels = [element.text for element in find_elements("1-grey-plan_ms", "text")]
    exponents = np.log10([float(text) for text in time_labels if text.replace(".", "").isdigit()])
    assert len(exponents) >= 2
    assert exponents == pytest.approx(np.round(exponents))
    planner_names = [summary["planner"] for summary in summaries]
    for figure in ("1-grey-length", "1-grey-length_vs_clearance"):
        labels = [element.text for element in find_elements(figure, "text")]
        assert [label for label in labels if label in planner_names] == planner_names


@pytest.mark.parametrize("name", ["paired_differences.csv", "figures/1-grey-cost.svg", "figures"])
def test_foreign_file_is_not_replaced_by_comparison(name):
    write(f"out/{name}", "mine")
    assert name in run_expecting_error("bench", write_grey_map(), "--count=1", "--out=out")
    assert Path("out", name).read_text() == "mine"
