import itertools
import re
import shutil
from dataclasses import replace

import networkx as nx
import numpy as np
import pytest

import weakspot
from weakspot.report import words
from weakspot.report.html import render_report
from weakspot.report.views.critical.sentences import finding


@pytest.fixture(scope="module")
def browser():
    names = ("chromium", "chromium-browser", "google-chrome")
    if not (executable := next(filter(None, map(shutil.which, names)), None)):
        pytest.skip("Chromium is not on the PATH")
    with pytest.importorskip("playwright.sync_api").sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=executable)
        yield browser
        browser.close()


@pytest.fixture
def show(browser, tmp_path):
    """Open a report; afterwards, fail on any console message, error, dialog or request."""
    page, path, trouble = browser.new_page(), tmp_path / "report.html", []
    for event in ("console", "pageerror", "dialog"):
        page.on(event, lambda happening: trouble.append(happening))
    page.on("request", lambda request: request.url == path.as_uri() or trouble.append(request))

    def show(result, command=None):
        path.write_text(render_report(result, command), encoding="utf-8")
        page.goto(path.as_uri())
        return page

    yield show
    page.close()
    assert trouble == []


@pytest.fixture(scope="module")
def abilene():
    return weakspot.critical("topozoo:Abilene", 2, probability=0.9, seed=7, curve=True)


def fills(page):
    return set(
        page.eval_on_selector_all(".dots circle", "d => d.map(c => getComputedStyle(c).fill)")
    )


def test_the_page_has_its_parts_in_order(show, abilene):
    bound = weakspot.LowerBound(value=10.0, confidence=0.95, method="sampled")
    page = show(
        replace(abilene, lower_bound=bound, optimal=False),
        "weakspot critical topozoo:Abilene -k 2 --seed 7",
    )
    opening = " ".join(finding(replace(abilene, optimal=False)))
    assert page.inner_text("#finding").startswith(f"{opening} No 2 nodes can bring it below 18.1%")
    assert page.locator("h2").all_inner_texts() == [
        "The network",
        "What this means",
        "How the damage grows",
        "What each loss adds",
        "What remains",
        "Could it be worse?",
        "What to do about it",
        "How the input was read",
        "How to reproduce this",
    ]
    assert page.inner_text("pre") == "weakspot critical topozoo:Abilene -k 2 --seed 7"
    assert f"weakspot {weakspot.__version__}" in page.inner_text("main")


def test_the_switch_recolours_the_pieces(show, abilene):
    page = show(abilene)
    assert len(fills(page)) == abilene.explanation.piece_count > 1
    page.get_by_role("button", name="Before").click()
    assert len(fills(page)) == 1
    assert page.locator(".state:visible").inner_text() == "Before the loss"
    page.get_by_role("button", name="After").click()
    assert len(fills(page)) > 1


def test_hover_and_zoom(show, abilene):
    page = show(abilene)
    page.locator('[data-name="Seattle"]').hover()
    assert page.inner_text("#tip strong") == "Seattle"
    page.locator("[data-link]").first.hover(force=True)
    assert page.inner_text("#tip span") == "Up with probability 0.9"
    whole = page.get_attribute(".canvas", "viewBox")
    page.get_by_role("button", name="Zoom in").click()
    assert float(page.get_attribute(".canvas", "viewBox").split()[2]) < 1000
    page.get_by_role("button", name="Reset").click()
    assert page.get_attribute(".canvas", "viewBox").split()[:3] == ["0", "0", "1000"]
    assert float(whole.split()[2]) == 1000


def test_print_shows_both_views(show, abilene):
    page = show(abilene)
    page.evaluate("dispatchEvent(new Event('beforeprint'))")
    assert page.eval_on_selector_all(".map", "m => m.map(e => e.dataset.view)") == [
        "before",
        "after",
    ]
    page.evaluate("dispatchEvent(new Event('afterprint'))")
    assert page.locator(".map").count() == 1


@pytest.mark.parametrize(("name", "elements"), [("TataNld", "nodes"), ("Geant2012", "links")])
def test_labels_do_not_overlap(show, name, elements):
    network = weakspot.read(f"topozoo:{name}", probability=0.9)
    quickly = {"method": "degree", "explain": False, "samples": 10, "seed": 1}
    page = show(weakspot.critical(network, 5, elements=elements, **quickly))
    assert page.locator(".labels .critical").count() == 5
    boxes = page.eval_on_selector_all(
        ".labels text", "t => t.map(e => e.getBoundingClientRect().toJSON())"
    )
    for a, b in itertools.combinations(boxes, 2):
        across = min(a["right"], b["right"]) - max(a["left"], b["left"])
        assert min(across, min(a["bottom"], b["bottom"]) - max(a["top"], b["top"])) < 4


@pytest.mark.parametrize("task", ["critical", "evaluate", "rank", "curve"])
def test_names_stay_text(show, hostile, task):
    name = "</script><b>x"
    network = replace(
        hostile, notes=(name,), origin=replace(hostile.origin, name=f"</title>{name}")
    )
    options = {
        "critical": {"k": 2, "curve": True},
        "curve": {"k": 2},
        "evaluate": {"remove": [name]},
        "rank": {},
    }
    result = getattr(weakspot, task)(network, seed=1, **options[task])
    page = show(result, f"weakspot '{name}'")
    assert page.locator("b, img").count() == 0
    assert page.locator("script").count() == 1
    assert f"Note: {name}" in page.inner_text("main")
    if task in ("critical", "evaluate"):
        labels = page.locator(".labels text").all_text_contents()
        assert sorted(labels) == sorted(map(words.printable, hostile.nodes))
        page.locator('[data-dot="3"]').hover()
        assert page.inner_text("#tip strong") == name


@pytest.mark.parametrize("budget", [0, 8])
def test_no_removal_and_total_removal_have_reports(show, hostile, budget):
    page = show(weakspot.critical(hostile, budget, seed=1, curve=True))
    assert page.locator(".dots .mark").count() == budget
    assert page.locator(".switch").count() == bool(budget)


def test_a_comparison_has_a_report(show, hostile):
    page = show(weakspot.compare(hostile, 1, methods=["degree", "greedy"], seed=1))
    assert "greedy" in page.text_content(".chart")


@pytest.mark.parametrize(("nodes", "links"), [(6000, 12_000), (30_000, 60_000)])
def test_the_file_stays_small(nodes, links):
    rng = np.random.default_rng(1)
    tails = rng.integers(nodes, size=links)
    network = weakspot.Network(
        nodes=tuple(f"{'&' * 100}{v}" for v in range(nodes)),
        tails=tails,
        heads=(tails + rng.integers(1, nodes, size=links)) % nodes,
        probabilities=rng.random(links),
        coordinates=rng.random((nodes, 2)),
    )
    result = weakspot.evaluate(network, remove=network.nodes[: nodes // 10], samples=2, seed=1)
    assert len(render_report(result).encode()) < 5e6


def test_other_results_are_refused_by_name(hostile):
    with pytest.raises(weakspot.InputError, match="no report of Info"):
        render_report(weakspot.info(hostile))


def town(probability=0.9999):
    """Return a ring main of 400 with its works at 0, and a zone of 40 that hangs on two pipes."""
    tails, heads = [*range(400), *range(400, 439), 100, 200], [*range(1, 400), 0, *range(401, 440)]
    network = weakspot.Network.from_arrays(tails, [*heads, 400, 439], probability)
    demands = np.append(np.full(400, 0.001), np.ones(40))
    return replace(network, supplies=np.arange(440) == 0, demands=demands, demand_unit="GPM")


@pytest.mark.parametrize("width", [1100, 390])
@pytest.mark.parametrize(
    ("ask", "headline"),
    [
        (lambda n: weakspot.critical(n, 2), "Losing "),
        (lambda n: weakspot.curve(n, 2), "Losing 2 nodes cuts"),
        (lambda n: weakspot.rank(n), "The worst single loss, node"),
        (lambda n: weakspot.evaluate(n, remove="Denver"), "Without Denver, the share"),
        (lambda n: weakspot.compare(n, 2, methods=["degree"]), "The worst loss found, by degree,"),
        (lambda n: weakspot.harden(n, "protect", 2, 1), "Against the worst loss, protecting 2"),
        (lambda n: weakspot.disaster(n, 300), "In the worst place, a disk of radius 300 km cuts"),
    ],
)
def test_every_page_opens_with_one_short_sentence_and_fits_a_phone(show, ask, headline, width):
    page = show(ask(weakspot.read("topozoo:Abilene", probability=0.9)))
    page.set_viewport_size({"width": width, "height": 800})
    text = page.inner_text("#headline")
    assert text.startswith(headline)
    assert re.fullmatch(r"[^.]*(\.\d[^.]*)* \((exact|estimated)\)\.", text)
    assert "%" in text
    assert len(text) < 110
    assert page.evaluate("document.documentElement.scrollWidth") == width
    assert page.locator(".chart svg:visible").count() == page.locator(".chart").count()


def test_under_supply_colours_say_who_is_cut_off(show):
    asked = {"elements": "links", "measure": "supply", "protect_links": [(0, 1), (399, 0)]}
    result = weakspot.critical(town(), 2, seed=1, curve=True, **asked)
    page = show(result)
    cut_off = sum(piece.size for piece in result.explanation.pieces if piece.cut_off)
    assert f"{cut_off} nodes cut off by this loss" in page.inner_text(".legend.only-after")
    assert len(fills(page)) == 2
    assert "Share of the demand lost" in page.locator(".chart").first.text_content()
    assert "GPM" not in page.locator(".chart").first.text_content()
    page.click("[data-show=before]")
    assert len(fills(page)) == 1


def test_a_near_certain_contribution_is_known_about_as_well_as_the_total():
    grid = weakspot.read(nx.grid_2d_graph(24, 24), probability=0.9999)
    result = weakspot.critical(grid, 2, seed=1)
    for part in result.explanation.contributions:
        assert part.regain.high - part.regain.low < 0.002 * part.regain.value
