"""Reads a page that is open in a browser."""

import re


def texts(page, selector):
    return page.locator(selector).all_text_contents()


def page_count(page):
    return len(re.findall(rb"/Type /Page\b(?!s)", page.pdf(format="A4")))


def rows(page, section):
    """The text of each cell in the body of a section's table."""
    return page.locator(f"{section} tbody tr").evaluate_all(
        "rows => rows.map(row => [...row.cells].map(cell => cell.textContent.trim()))"
    )
