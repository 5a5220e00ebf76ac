"""Time the page of a ranking of Net6 in Chromium: `python -m benchmarks.page`."""

import shutil
import statistics
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

from playwright.sync_api import Page, sync_playwright

import weakspot
from benchmarks.harness import network_file

REPEATS = 7
PAINTED = "new Promise((done) => requestAnimationFrame(() => setTimeout(done)))"


def seconds(page: Page, act: Callable[[int], object]) -> list[float]:
    """Return how long each repeat of an action takes, until the next frame has been drawn."""
    times = []
    for repeat in range(REPEATS):
        page.wait_for_timeout(300)
        start = time.perf_counter()
        act(repeat)
        page.evaluate(PAINTED)
        times.append(time.perf_counter() - start)
    return times


def measure(page: Page, path: Path, names: list[str]) -> dict[str, list[float]]:
    """Return the times to open the page, to search and sort its table, and to select."""

    def middles(selector: str) -> list[list[float]]:
        page.locator(selector).first.scroll_into_view_if_needed()
        boxes = [page.locator(selector).nth(at).bounding_box() for at in range(REPEATS)]
        return [[b["x"] + b["width"] / 2, b["y"] + b["height"] / 2] for b in boxes if b]

    times = {"open": seconds(page, lambda _: page.goto(path.as_uri()))}
    shapes = middles(".dots [data-element]:has(circle)")
    times["click on the map"] = seconds(page, lambda at: page.mouse.click(*shapes[at]))
    page.locator("tbody tr[aria-current]").wait_for()
    page.locator("th button").first.focus()
    times["sort"] = seconds(page, lambda _: page.keyboard.press("Enter"))
    rows = middles("tbody button")
    times["click on a row"] = seconds(page, lambda at: page.mouse.click(*rows[at]))
    times["search"] = seconds(page, lambda at: page.fill("input", names[at][: 4 + at]))
    return times


def main() -> None:
    """Rank the links, and print the median and the longest time of each action."""
    source = network_file("infrastructure/Net6.inp")
    ranking = weakspot.rank(source, probability=0.999, measure="supply", elements="links", seed=1)
    with tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright:
        ranking.save(path := Path(folder) / "ranking.html")
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        page = browser.new_page(viewport={"width": 1280, "height": 1400})
        times = measure(page, path, [row.element.name for row in ranking.top(REPEATS)])
        print(f"{len(ranking.order):,} links, {path.stat().st_size / 1e6:.1f} MB\n")
    print("| action | median, s | longest, s |\n|---|--:|--:|")
    for action, taken in times.items():
        print(f"| {action} | {statistics.median(taken):.3f} | {max(taken):.3f} |")


if __name__ == "__main__":
    main()
