"""Times each step of the planner's page in headless Chromium: `python -m benchmarks.page`."""

import argparse
import random
import shutil
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

from playwright.sync_api import Locator, Page, sync_playwright

import pickwave
from pickwave.generator import generate_problem
from pickwave_service.server.launch import start_server

_PATIENCE_MS = 300_000


def export(order_count: int) -> str:
    """Orders of one to six lines, in 30 aisles of 60 bays. A longer one begins alike."""
    draw = random.Random(1)
    rows = ["Order,Location,SKU,Qty,Due"]
    for order in range(order_count):
        due = f"2026-03-16 {draw.choice((10, 12, 14, 16))}:00"
        for _ in range(draw.randint(1, 6)):
            aisle, bay, level = draw.randint(1, 30), draw.randint(1, 60), draw.randint(1, 4)
            item = f"I{aisle}{bay:02}{level}"
            rows.append(f"SO-{order},{aisle:02}-{bay:02}-{level},{item},{draw.randint(1, 5)},{due}")
    return "\n".join(rows)


@contextmanager
def timed(step: str) -> Iterator[None]:
    began = time.perf_counter()
    yield
    print(f"{time.perf_counter() - began:6.2f} s  {step}", flush=True)


def walk(page: Page, order_count: int, folder: Path) -> None:
    def button(name: str) -> Locator:
        # By role alone, the search would walk the whole accessibility tree.
        return page.locator("button", has_text=name).last

    def choose(count: int) -> None:
        page.locator(".drop-zone input").set_input_files(folder / f"{count}.csv")
        page.locator(".status.good", has_text=f"{count:,} orders").wait_for()

    later_count = order_count + order_count // 50
    for count in (order_count, later_count):
        (folder / f"{count}.csv").write_text(export(count))
    button("Choose a file").wait_for()
    with timed("from choosing the export to its preview"):
        choose(order_count)
    with timed("opening the site's form, with its map"):
        button("Set up the site").click()
        page.get_by_text("87 m by").wait_for()
    with timed("from an edit to the new map"):
        page.get_by_label("Aisle to aisle").fill("4")
        page.get_by_text("116 m by").wait_for()
    page.get_by_label("Start", exact=True).fill("2026-03-16 06:00")
    page.locator(".facts", has_text="06:00").wait_for()
    with timed("from Plan to the first plan's figures"):
        button("Plan").click()
        button("Stop and use this plan").wait_for()
    with timed("from Stop to the report"):
        button("Stop and use this plan").click()
        button("Print pick lists").wait_for()
    with timed("showing the next tour"):
        page.frames[1].evaluate(
            "() => new Promise((drawn) => { document.querySelector('#next').click(); "
            "requestAnimationFrame(() => setTimeout(drawn)); })"
        )
    button("Re-plan").click()
    with timed("checking a fresh export for a re-plan"):
        choose(later_count)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--orders", type=int, default=5000)
    order_count = parser.parse_args().orders
    with (
        TemporaryDirectory() as folder,
        start_server(
            "127.0.0.1:0", log=False, http_listen="127.0.0.1:0", data_dir=Path(folder)
        ) as running,
        sync_playwright() as playwright,
    ):
        # So that no step waits for the kernels to load.
        pickwave.solve(generate_problem("tiny", 2), server=running.address, time_limit=1)
        page = playwright.chromium.launch(executable_path=shutil.which("chromium")).new_page()
        page.set_default_timeout(_PATIENCE_MS)
        page.goto(running.http_url)
        walk(page, order_count, Path(folder))


if __name__ == "__main__":
    main()
