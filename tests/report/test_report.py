import itertools
import re
import shutil
from dataclasses import replace
from pathlib import Path

import networkx as nx
import numpy as np
import pytest

import weakspot
from weakspot.report import words
from weakspot.report.html import render_report
from weakspot.report.views.critical.sentences import finding
from weakspot.tasks.isolation import isolation_of

EXAMPLES = Path(__file__).parents[2] / "examples"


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
    page, path, trouble = browser.new_page(has_touch=True), tmp_path / "report.html", []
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
    page.locator("[data-link]:not(.lost)").first.hover(force=True)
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


@pytest.fixture(scope="module")
def mains():
    """A ranking of the pipes of two grids, of which the second hangs on one pipe."""
    grid = nx.grid_2d_graph(12, 12)
    grid.remove_edges_from([((x, 5), (x, 6)) for x in range(1, 12)])
    ends = np.array([(12 * a + b, 12 * c + d) for (a, b), (c, d) in grid.edges])
    network = weakspot.Network(
        nodes=tuple(f"J-{node}" for node in range(144)),
        tails=ends[:, 0],
        heads=ends[:, 1],
        probabilities=np.ones(len(ends)),
        link_ids=tuple(f"P-{link}" for link in range(len(ends))),
        coordinates=np.array(list(grid), float),
        supplies=np.arange(144) == 0,
        demands=np.full(144, 20.0),
    )
    return weakspot.rank(network, measure="supply", elements="links", seed=1)


@pytest.fixture(scope="module")
def valved():
    files = {"probability": 1, "valves": EXAMPLES / "town_valves.csv"}
    network = weakspot.read(EXAMPLES / "town.inp", **files)
    return weakspot.rank(network, measure="supply", elements="both", seed=1)


@pytest.fixture(scope="module")
def short_grid():
    """A chain of eight loads, which the loss of one of its two feeders leaves short."""
    network = weakspot.Network(
        nodes=("plant", *(f"bus-{n}" for n in range(8))),
        tails=[0, 0, *range(1, 8)],
        heads=[1, 8, *range(2, 9)],
        probabilities=np.ones(9),
        capacities=[90, 30, *[99] * 7],
        supplies=np.arange(9) == 0,
        demands=[0, *[10] * 8],
    )
    return weakspot.critical(network, 1, measure="capacity", elements="links", time_limit=60)


def ids(page):
    return page.locator("#network tbody .key").all_inner_texts()


def test_every_ranked_element_can_be_reached_by_turning_and_by_searching(show, mains):
    page, seen = show(mains), []
    for _ in range(2):
        seen += ids(page)
        page.get_by_role("button", name="Next").click()
    assert seen + ids(page) == [row.element.link_id for row in mains.ranking]
    assert not re.search("JSON|CSV", page.inner_text("main"))
    page.fill("input", " p-24")
    assert ids(page)[0] == "P-24"
    assert sorted(ids(page)[1:]) == [f"P-24{digit}" for digit in range(10)]
    page.fill("input", "nowhere")
    assert page.inner_text(".count") == "No row matches."


def test_columns_sort_by_value_and_names_by_their_numbers(show, mains):
    page = show(mains)
    page.get_by_role("button", name="id", exact=True).click()
    assert ids(page) == [f"P-{link}" for link in range(100)]
    for _ in range(2):
        page.get_by_role("button", name="lost").click()
    assert ids(page)[0] == mains.ranking[0].element.link_id
    assert "1,440" in page.inner_text("#network tbody tr")


def test_a_row_and_its_place_on_the_map_select_each_other(show, mains):
    page, worst, last = show(mains), mains.ranking[0].element, mains.ranking[-1].element
    assert page.locator(".strokes path").last.get_attribute("d").strip() == (
        page.locator("[data-link]").nth(worst.position).get_attribute("d").strip()
    )
    page.click("#network tbody td")
    assert "Cut off from the supplies: 72 nodes with 1,440" in page.inner_text("#selection")
    assert page.get_attribute(".cut-off", "d").count("M") == 72
    page.fill("input", worst.link_id)
    page.locator("[data-link]").nth(last.position).click(force=True)
    assert page.inner_text("tr[aria-current] .key") == last.link_id
    assert page.inner_text("#selection h3") == f"link {last.name}"
    row, frame = (page.locator(one).bounding_box() for one in ("tr[aria-current]", ".scrolls"))
    assert frame["y"] < row["y"] < frame["y"] + frame["height"]


def test_a_selection_names_the_valves_and_dry_nodes_that_the_library_finds(show, valved):
    page, network = show(valved), valved.network
    texts = page.evaluate(
        "all => all.map(element => (select(element), panel.textContent))", valved.order.tolist()
    )
    for element, text in zip(valved.order, texts, strict=True):
        found = isolation_of(network, np.array([element]))
        valves = [name for segment in found.segments for name in segment.valves_to_close]
        assert sorted(
            re.findall(r"V\d+", text.partition("to close")[2].partition("Inside")[0])
        ) == sorted(valves)
        cut_off = text.partition("Cut off from")[2].partition("Its ")[0]
        assert cut_off.endswith(", ".join(node.label for node in found.behind))
        assert bool(cut_off) == bool(found.behind)


def test_without_supplies_a_selection_counts_what_leaves_the_largest_piece(show):
    graph = nx.gnm_random_graph(30, 32, seed=3)
    network = weakspot.read(graph, probability=1)
    page = show(weakspot.rank(network, seed=1))
    counts = page.evaluate("network.nodes.map(node => network.lossOf(node).cutOff.length)")
    for node, count in zip(network.nodes, counts, strict=True):
        rest = graph.subgraph(nx.node_connected_component(graph, node) - {node})
        assert count == len(rest) - max(map(len, nx.connected_components(rest)), default=0)


def test_before_shows_nothing_of_the_loss_and_after_shows_all(show, short_grid):
    page = show(short_grid)
    assert all(f"bus-{n}" in page.inner_text("section:has-text('is shed') table") for n in range(8))
    assert page.locator(".labels text:visible", has_text=re.compile("^bus-.$")).count() == 8
    assert "rgb(94, 15, 28)" in fills(page)
    assert page.locator(".dots .square:visible").count() == 1
    page.fill("#find", "plant – bus-0")
    page.press("#find", "Enter")
    assert "Lost" in page.inner_text("#selection").splitlines()
    page.click("[data-show=before]")
    assert "Up with probability 1" in page.inner_text("#selection")
    assert len(fills(page)) == 1
    assert page.locator(".dots .square:visible, .strokes path:visible").count() == 0
    assert not re.search("short area|full link|lost link", page.inner_text("figcaption"))
    page.locator('[data-name="bus-3"]').hover()
    assert page.inner_text("#tip span") == "2 links"


def test_a_proven_answer_does_not_blame_the_clock(short_grid):
    assert short_grid.optimal
    assert "another run" not in render_report(short_grid)
    assert "another run" in render_report(replace(short_grid, optimal=False))


def test_the_keyboard_moves_the_map_and_reaches_every_detail(show, mains):
    page, keys = show(mains), lambda *names: [page.keyboard.press(name) for name in names]

    def corner():
        return [float(x) for x in page.get_attribute(".canvas", "viewBox").split()[:2]]

    keys(*["Tab"] * 4, "+", "+")
    left, top = corner()
    keys("ArrowRight", "ArrowUp", "Enter")
    assert corner()[0] > left > 0
    assert corner()[1] < top
    assert page.inner_text("#selection h3").startswith("node J-")
    keys("Tab", "Tab", "Tab", "Enter")
    assert page.inner_text("#selection h3").startswith("link P-")
    page.focus(".canvas")
    keys("Escape", "0")
    assert (page.inner_text("#selection"), corner()) == ("", [0, 0])
    page.fill("input", "P-")
    page.focus("tbody [tabindex='0']")
    keys("ArrowDown", "Enter")
    assert page.inner_text("#selection h3") == f"link {mains.ranking[1].element.name}"


def test_on_a_phone_labels_can_be_read_ids_stay_and_no_tooltip_does(show, short_grid, valved):
    page = show(short_grid)
    page.set_viewport_size({"width": 390, "height": 800})
    page.wait_for_function("() => canvas.style.getPropertyValue('--m') > 2")
    labels = page.locator(".labels text:visible").all()
    assert len(labels) > 5
    for box in (label.bounding_box() for label in labels):
        assert box["height"] > 10
        assert 0 < box["x"] < 390 - box["width"]
    page.locator('[data-name="bus-3"]').tap()
    assert page.inner_text("#selection h3") == "node bus-3"
    assert page.locator("#tip").is_hidden()
    page = show(valved)
    assert page.eval_on_selector(".scrolls", "frame => (frame.scrollLeft = 9999, frame.scrollLeft)")
    assert 0 < page.locator("#network td.key").first.bounding_box()["x"] < 40
    assert page.evaluate("document.documentElement.scrollWidth") == 390


def test_paper_has_the_whole_map_the_curves_table_and_unbroken_ids(show, abilene, mains):
    page = show(abilene)
    page.get_by_role("button", name="Zoom in").click()
    zoomed = page.get_attribute(".canvas", "viewBox")
    page.emulate_media(media="print")
    page.evaluate("dispatchEvent(new Event('beforeprint'))")
    assert page.locator("details table").is_visible()
    assert page.locator(".canvas[viewBox^='0 0 1000']").count() == 2
    page.evaluate("dispatchEvent(new Event('afterprint'))")
    assert page.get_attribute(".canvas", "viewBox") == zoomed
    page = show(mains)
    page.set_viewport_size({"width": 200, "height": 800})
    lines = page.eval_on_selector_all("td .id", "all => all.map(id => id.getClientRects().length)")
    assert len(lines) >= 300
    assert set(lines) == {1}


def test_the_headline_and_the_cards_show_the_same_figures(show, abilene):
    page = show(abilene)
    assert (
        re.findall(r"\S+%", page.inner_text("#headline"))
        == page.locator(".figure").all_inner_texts()[:2]
    )


def test_a_group_is_a_row_whose_members_show_on_the_map(show, tmp_path):
    (ducts := tmp_path / "ducts.csv").write_text(
        "group,source,target\nduct,a,b\nduct,a,e\npole,c,d\n"
    )
    ring = weakspot.read(list(itertools.pairwise("abcdea")), probability=1, groups=ducts)
    page = show(weakspot.rank(ring, elements="groups", seed=1))
    assert ids(page) == ["duct", "pole"]
    page.click("#network tbody td")
    assert "Cut off from the largest piece: 1 node. a" in page.inner_text("#selection")
    assert page.get_attribute(".halo", "d").count("M") == 2


def test_a_ranking_that_is_drawn_in_squares_can_still_be_explored(show):
    path = weakspot.Network.from_arrays(range(6100), range(1, 6101), 1)
    path = replace(path, coordinates=np.column_stack(np.divmod(np.arange(6101.0), 600)))
    page = show(weakspot.rank(path, elements="links", top=20, seed=1))
    page.click("#network tbody td")
    assert "Cut off from the largest piece: 3,050 nodes" in page.inner_text("#selection")
    assert page.locator(".summary .ring").is_visible()
