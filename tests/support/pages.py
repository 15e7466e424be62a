"""Reads a page that is open in a browser."""

import re

# For every tour: the length of the line on its map in metres, and whether it keeps to walkways.
MEASURE_TOURS = """() => drawing.tours.map((tour, number) => {
  chooseTour(number);
  const points = [...document.querySelector(".map.chosen .way").points];
  const [across, along] = maps[tour.site].scale;
  const floor = document.querySelectorAll(".map.chosen :is(.walkways, .network)");
  let metres = 0, isOnWalkways = true;
  points.slice(1).forEach((to, at) => {
    const from = points[at], middle = new DOMPoint((from.x + to.x) / 2, (from.y + to.y) / 2);
    metres += Math.hypot((to.x - from.x) / across, (to.y - from.y) / along);
    isOnWalkways &&= [...floor].some((path) => path.isPointInStroke(middle));
  });
  return [metres, isOnWalkways];
})"""


def texts(page, selector):
    return page.locator(selector).all_text_contents()


def page_count(page):
    return len(re.findall(rb"/Type /Page\b(?!s)", page.pdf(format="A4")))


def rows(page, section):
    """The text of each cell in the body of a section's table."""
    return page.locator(f"{section} tbody tr").evaluate_all(
        "rows => rows.map(row => [...row.cells].map(cell => cell.textContent.trim()))"
    )
