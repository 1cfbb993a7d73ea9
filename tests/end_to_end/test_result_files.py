"""The JSON, CSV, HDF5 and HTML results, read by other programs than Amphib."""

import csv
import json
import math
import os
import shutil

import h5py
import pytest

from conftest import QUICK

HOSTILE = ["<script>document.title='hacked'</script>", "=SUM(A1)", "'=1", 'say "hi", twice', "-5", "007",
           "#tag", "<img src=x onerror=alert(1)>", "Zoë", "w" * 150, "two\nlines"]
EVERY_FORMAT = ["-o", "plan.json", "-o", "plan.csv", "-o", "plan.h5", "-o", "plan.html"]


def write_table(path, rows):
    with path.open("w", newline="", encoding="utf-8") as file:
        csv.writer(file, quoting=csv.QUOTE_ALL).writerows(rows)


def read_table(path):
    with path.open(newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file))


@pytest.fixture
def hostile(amphib):
    """Solves a network whose ids and names are all hostile, and returns its input options."""
    write_table(amphib.folder / "graph.csv", [("source", "target"), *((id, f"fan {id}") for id in HOSTILE)])
    write_table(amphib.folder / "links.csv", [("provider", "user"), *((id, id) for id in HOSTILE)])
    write_table(amphib.folder / "names.csv", [("id", "name"), ("007", "=two\nlines</td><b>")])
    with (amphib.folder / "names.csv").open("ab") as names:
        names.write(b"-5,caf\xe9\r\n")
    options = ["--graph", "graph.csv", "--links", "links.csv", "--provider-names", "names.csv",
               "--encoding", "windows-1252"]
    amphib.run("solve", *options, "--providers", 11, "--users", 11, *QUICK, *EVERY_FORMAT,
               "-o", "\udcff<i>.json")
    return options


@pytest.mark.parametrize("ending", ["json", "csv", "h5"])
def test_hostile_ids_read_back(amphib, hostile, ending):
    result = amphib.json("evaluate", *hostile, "--solution", f"plan.{ending}")
    assert sorted(result["providers"]) == sorted(result["users"]) == sorted(HOSTILE)


def test_no_csv_cell_is_a_formula(amphib, hostile):
    rows = read_table(amphib.folder / "plan.csv")
    assert {cell for row in rows for cell in row.values() if cell.startswith(("=", "+", "-", "@"))} == {"-5"}
    names = {row["id"]: row["name"] for row in rows if row["kind"] == "provider"}
    assert (names["007"], names["-5"], names["'=SUM(A1)"]) == ("'=two\nlines</td><b>", "café", "")


def test_hostile_text_is_unchanged_in_json(amphib, hostile):
    result = json.loads((amphib.folder / "plan.json").read_text(encoding="utf-8"))
    assert sorted(result["users"]) == sorted(HOSTILE)
    names = {provider["id"]: provider["name"] for provider in result["explanation"]["providers"]}
    assert names["007"] == "=two\nlines</td><b>"


def assert_mirrors(group, tree):
    for name, value in tree.items():
        if isinstance(value, dict):
            assert_mirrors(group[name], value)
        elif name == "cells":
            for index, cell in enumerate(value):
                assert_mirrors(group[f"cells/{index}"], cell)
        elif not isinstance(value, list):
            assert group.attrs.get(name) == value, name
        elif isinstance(group[name], h5py.Dataset):
            is_text = h5py.check_string_dtype(group[name].dtype)
            assert list(group[name].asstr() if is_text else group[name]) == value
        else:
            for column in value[0] if value else []:
                stored = [cell.decode() if isinstance(cell, bytes) else None if math.isnan(cell) else cell
                          for cell in group[name][column]]
                assert stored == [row[column] for row in value]


@pytest.mark.parametrize("command", ["solve --providers 3 --users 10 --target-ratio 0.3",
                                     "sweep --providers 1,3 --users 5,10 --target-ratio 0.3",
                                     "solve --providers 3 --users 10 --algorithm aim0 --no-explain"])
def test_hdf5_holds_what_json_does(amphib, town, command):
    result = amphib.json(*command.split(), *town, *EVERY_FORMAT)
    assert result == json.loads((amphib.folder / "plan.json").read_text())
    assert result["format_version"] == 1
    assert result["run"]["command"].startswith("amphib " + command)
    with h5py.File(amphib.folder / "plan.h5") as file:
        assert_mirrors(file, result)


def test_csv_holds_the_plan_and_its_explanation(amphib, town):
    result = amphib.json("solve", *town, "--providers", 3, "--users", 10, *QUICK, "-o", "plan.csv")
    rows = read_table(amphib.folder / "plan.csv")
    users = [row for row in rows if row["kind"] == "user"]
    assert [(row["id"], float(row["contribution"]), row["main_provider"]) for row in users] == [
        (user["id"], user["contribution"], user["main_provider"]) for user in result["explanation"]["users"]]
    assert {"provider", "runner_up", "baseline", "parameter"} <= {row["kind"] for row in rows}
    figures = {row["id"]: row["value"] for row in rows if row["kind"] == "result"}
    assert float(figures["ratio"]) == result["guarantee"]["ratio"]


def test_a_sweep_is_one_csv_row_for_each_pair_of_budgets(amphib, town):
    cells = amphib.json("sweep", *town, "--providers", "1,3", "--users", "5,10", *QUICK,
                        "-o", "grid.csv")["cells"]
    assert [float(row["spread"]) for row in read_table(amphib.folder / "grid.csv")] == [
        cell["spread"]["estimate"] for cell in cells]
    assert "holds no ids" in amphib.error("evaluate", *town, "--solution", "grid.csv")


@pytest.fixture(scope="module")
def browser():
    webdriver = pytest.importorskip("selenium.webdriver")
    if not shutil.which("chromedriver"):
        pytest.skip("chromedriver is not installed")
    options = webdriver.ChromeOptions()
    for flag in ["--headless", "--disable-gpu", "--disable-dev-shm-usage", "--disable-background-networking",
                 "--disable-component-update", "--disable-quic", "--disable-sync", "--no-first-run"]:
        options.add_argument(flag)
    if os.geteuid() == 0:
        options.add_argument("--no-sandbox")  # Chromium does not start as root without it
    options.set_capability("goog:loggingPrefs", {"browser": "ALL"})
    with webdriver.Chrome(service=webdriver.chrome.service.Service(shutil.which("chromedriver")),
                          options=options) as driver:
        yield driver


def show(browser, path, width=1200):
    """Opens a report, and checks that it loads nothing, logs no error and fits the screen."""
    browser.execute_cdp_cmd("Emulation.setDeviceMetricsOverride",
                            {"width": width, "height": 800, "deviceScaleFactor": 1, "mobile": False})
    browser.get(path.as_uri())
    assert browser.get_log("browser") == []
    assert browser.execute_script("return performance.getEntriesByType('resource').length") == 0
    assert browser.execute_script(
        "const page = document.documentElement; return page.scrollWidth <= page.clientWidth")


def texts(browser, selector):
    """Of the elements that are displayed."""
    return browser.execute_script(
        "return [...document.querySelectorAll(arguments[0])].filter(e => e.getClientRects().length)"
        ".map(e => e.textContent)", selector)


@pytest.mark.parametrize("command", ["solve --providers 3 --users 20", "sweep --providers 1,3 --users 10,20",
                                     "evaluate --solution plan.json --certify"])
def test_the_report_has_its_parts_in_order(amphib, town, browser, command):
    amphib.run("solve", *town, "--providers", 3, "--users", 20, *QUICK, "--no-explain", "-o", "plan.json")
    result = amphib.json(*command.split(), *town, *QUICK, "-o", "plan.html")
    answer = result["cells"][-1] if "cells" in result else result
    show(browser, amphib.folder / "plan.html", 360)
    show(browser, amphib.folder / "plan.html", 1200)
    sections = [section.get_attribute("id") for section in browser.find_elements("css selector", "section")]
    assert sections == ["answer", *["outcomes"] * ("cells" not in result), "budget", "providers", "links",
                        "users", "baselines", *["notices"] * bool(result["notices"]), "reproduce"]
    assert texts(browser, "#notices li") == result["notices"]
    percent = math.floor(answer["guarantee"]["ratio"] * 1000) / 10
    assert f"at least {percent:g}% of" in texts(browser, "#answer")[0]
    assert sorted(texts(browser, "#users td:first-child")) == sorted(answer["users"])
    assert len(browser.find_elements("css selector", "#links path")) == len(answer["explanation"]["links"])
    assert texts(browser, "#reproduce code") == [result["run"]["command"]]


@pytest.mark.parametrize("options", ["--no-explain", "--algorithm aim0", "--model lt"])
def test_the_report_of_a_network_without_providers(amphib, town, browser, options):
    result = amphib.json("solve", *town[:2], "--users", 5, *options.split(), "-o", "plan.html")
    show(browser, amphib.folder / "plan.html", 360)
    assert texts(browser, "#providers, #links") == []
    assert sorted(texts(browser, "#users bdi")) == sorted(result["users"])


def test_the_table_of_users_sorts_filters_and_prints(amphib, town, browser):
    result = amphib.json("solve", *town, "--providers", 6, "--users", 70, *QUICK, "-o", "plan.html")
    users = result["explanation"]["users"]
    show(browser, amphib.folder / "plan.html")
    activation = {user["id"]: user["activation"] for user in users}
    buttons = browser.find_elements("css selector", "#users th button")
    for descending in (True, False):
        buttons[2].click()
        shown = [activation[id] for id in texts(browser, "#users td:first-child")]
        assert shown == sorted(activation.values(), reverse=descending)
    buttons[0].click()
    assert texts(browser, "#users td:first-child") == sorted(activation, key=lambda id: int(id[1:]))

    browser.execute_cdp_cmd("Emulation.setEmulatedMedia", {"media": "print"})
    assert len(texts(browser, "#users tbody tr")) == 60
    assert "60 of 70" in texts(browser, "#users .note")[0]
    browser.execute_cdp_cmd("Emulation.setEmulatedMedia", {"media": ""})

    browser.find_element("css selector", "#users input").send_keys("U1")
    assert set(texts(browser, "#users td:first-child")) == {id for id in activation if "u1" in id}


def test_the_report_gives_the_rules_and_the_cost(amphib, town, browser):
    amphib.write("prices.txt", "".join(f"p{provider} {100.5 + provider}\n" for provider in range(12)))
    amphib.write("signed.txt", "p3\n")
    done = amphib.run("solve", *town, "--link-probability", "uniform", "--network-seed", 7, "--users", 20,
                      "--include-providers", "signed.txt",
                      "--providers", 350, "--provider-costs", "prices.txt", *QUICK, *EVERY_FORMAT)
    result = json.loads((amphib.folder / "plan.json").read_text())
    cost = sum(100.5 + int(provider[1:]) for provider in result["providers"])
    assert f"Cost        {cost:g} of 350 for providers\n" in done.stdout
    for width in (360, 1200):
        show(browser, amphib.folder / "plan.html", width)
    assert f"Cost{cost:g}It spends {cost:g} of 350 for providers." in texts(browser, ".card")
    lead = texts(browser, "#answer .lead")[0]
    assert "1/in-degree" in lead and "(uniform) with seed 7" in lead and "1 provider under contract" in lead
    assert texts(browser, "td:has(mark)") == ["p3 contracted"]
    assert f"{cost / result['spread']['estimate']:.2f}" in texts(browser, ".card strong")


def test_the_curve_is_drawn_without_the_straight_bound(amphib, town, browser):
    amphib.run("solve", *town, "--providers", 3, "--users", 20, "-o", "plan.html")
    show(browser, amphib.folder / "plan.html")
    line, bound, plot = (browser.execute_script(
        "return document.querySelector(arguments[0]).getBoundingClientRect()", f"#budget {part}")
        for part in ("polyline:not(.bound)", ".bound", ".plot"))
    assert bound["width"] < 0.01 * plot["width"]
    assert plot["bottom"] - line["top"] > 0.6 * plot["height"]
    assert len(texts(browser, "#budget .hollow")) == 1


def test_a_sweep_shows_what_the_next_unit_buys(amphib, town, browser):
    cells = amphib.json("sweep", *town, "--providers", "1,3", "--users", "5,15", *QUICK,
                        "-o", "plan.html")["cells"]
    a, b, c, d = (cell["spread"]["estimate"] for cell in cells)
    show(browser, amphib.folder / "plan.html")
    for column, gains in [(4, [(c - a) / 2, (d - b) / 2, None, None]),
                          (5, [(b - a) / 10, None, (d - c) / 10, None])]:
        shown = [float(text) if text else None for text in texts(browser, f"#budget td:nth-child({column})")]
        assert shown == pytest.approx(gains, rel=0.01)


def test_hostile_ids_stay_text_in_the_report(amphib, hostile, browser):
    show(browser, amphib.folder / "plan.html", 360)
    shown = [id.replace("\n", "\\n") for id in HOSTILE]
    assert sorted(texts(browser, "#users td:first-child")) == sorted(shown)
    assert "=two\\nlines</td><b> 007" in texts(browser, "#providers td:first-child")
    assert "hacked" not in browser.title
    assert browser.find_elements("css selector", "main script, main img, code i") == []


def test_hostile_segments_and_plans_stay_text_everywhere(amphib, hostile, browser):
    write_table(amphib.folder / "segments.csv", [("user", "segment"), *((id, id) for id in HOSTILE)])
    other = "=<img src=x onerror=alert(1)>.json"
    amphib.write(other, json.dumps({"providers": ["007"], "users": ["007"]}))
    result = amphib.json("evaluate", *hostile, "--solution", "plan.json", "--solution", other, "--segments",
                         "segments.csv", "--per-user", "users.csv",
                         "-o", "a.html", "-o", "a.csv", "-o", "a.h5")
    reached = [(row["name"], row["reached"]) for row in result["segments"]]
    assert reached == [(id, 1) for id in sorted(HOSTILE)]
    with h5py.File(amphib.folder / "a.h5") as file:
        assert_mirrors(file, {name: result[name] for name in ("segments", "comparison")})
    for row in read_table(amphib.folder / "a.csv") + read_table(amphib.folder / "users.csv"):
        assert all(float(cell) < 0 for cell in row.values() if cell.startswith(("=", "+", "-", "@")))
    for width in (1200, 360):
        show(browser, amphib.folder / "a.html", width)
    shown = texts(browser, "#segments td:first-child")
    assert sorted(shown) == sorted(id.replace("\n", "\\n") for id in HOSTILE)
    assert texts(browser, "#comparison td.text") == ["plan.json", "this plan", other, "worse"]
    assert "hacked" not in browser.title
    assert browser.find_elements("css selector", "main script, main img") == []
