"""The page in Chromium, used as a planner uses it."""

import csv
import tomllib

MARKUP = "<img src=x onerror=window.ran=1>"


def export(order_count, *, quantity_of_row_9="2"):
    """No header is known as the location's."""
    rows = [
        [f"SO-{at // 2}", f"{'ABCD'[at % 4]}-{at * 7 % 12 + 1:02}-1", "2", f"{MARKUP}{at}"]
        for at in range(2 * order_count)
    ]
    rows[7][2] = quantity_of_row_9
    return "\n".join(map(";".join, [["Order", "Spot", "Qty", "Note"], *rows]))


def drop(page, name, text):
    page.evaluate(
        """([name, text]) => {
            const dataTransfer = new DataTransfer();
            dataTransfer.items.add(new File([text], name));
            document.body.dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true }));
        }""",
        [name, text],
    )


def button(page, name):
    return page.get_by_role("button", name=name, exact=True)


def wait_for_status(page, text):
    page.locator("footer .status", has_text=text).wait_for()


def downloaded(page, name):
    with page.expect_download() as download:
        button(page, name).click()
    return download.value.path().read_text("utf-8-sig")


def picks(page):
    page.locator("summary", has_text="Download").click()
    return list(csv.DictReader(downloaded(page, "Pick lists as CSV").splitlines()))


def report(page, printing="Print pick lists"):
    button(page, printing).wait_for()
    return page.frames[1]


def test_from_a_dropped_export_to_pick_lists_and_a_re_plan(page):
    drop(page, "monday.csv", export(12))
    assert "token" not in page.url
    wait_for_status(page, "1 fault")
    page.get_by_label("Read Spot as").select_option("location")
    wait_for_status(page, "12 orders, 24 lines")
    page.get_by_role("checkbox", name="Note").check()
    button(page, "Set up the site").click()

    page.get_by_text("9 m by").wait_for()
    page.get_by_label("Aisle to aisle").fill("5")
    page.get_by_text("15 m by").wait_for()
    page.get_by_label("How many").fill("1")
    page.get_by_label("A cart holds").fill("3")
    button(page, "Add a shift").click()
    button(page, "Add a cut-off").click()
    page.get_by_label("Start", exact=True).fill("2026-03-16 06:00")
    page.get_by_label("Search for at most").fill("1 s")
    site = tomllib.loads(downloaded(page, "Save site file"))
    assert site["time_zone"] == "Europe/Berlin"
    assert site["warehouses"][0]["aisle_pitch"] == 5
    assert site["pickers"][0]["shift"] == site["shifts"][0]["id"]

    button(page, "Plan").click()
    frame = report(page)
    frame.evaluate("() => { window.print = () => (window.printed = document.body.dataset.print) }")
    button(page, "Print pick lists").click()
    assert frame.evaluate("window.printed") == "tours"
    assert frame.locator("#pick-lists tbody tr", has_text=MARKUP).count() == 24
    assert frame.locator(".map .route").count() == 1
    assert [each.evaluate("window.ran") for each in page.frames] == [None, None]
    first = picks(page)
    assert len(first) == 24

    page.reload()
    report(page)
    drop(page, "later.csv", export(15))
    page.get_by_label("The floor has followed the plan until").fill("06:01")
    page.get_by_text("Mon 2026-03-16 06:01").wait_for()
    assert page.locator(".facts dt:text('New') + dd").inner_text() == "3 orders"
    button(page, "Re-plan").click()
    assert report(page, "Print the changes").locator("#changes h2").inner_text().endswith("06:01")
    second = picks(page)
    assert len(second) == 30
    started = [pick for pick in first if pick["batch_id"] == first[0]["batch_id"]]
    assert second[: len(started)] == started

    page.get_by_role("link", name="Pickwave").click()
    page.reload()
    page.get_by_role("link", name="Re-plan of later").wait_for()
    page.get_by_role("link", name="Plan of monday", exact=True).click()
    assert "12 orders" in report(page).locator("header").first.inner_text()


def test_a_fault_is_shown_at_its_cell_and_its_order_can_be_left_out(page):
    drop(page, "a.csv", export(12, quantity_of_row_9=MARKUP).replace("Spot", "Location"))
    wait_for_status(page, "1 fault")
    assert page.locator("#row-9 td.faulty").all_inner_texts() == [MARKUP]
    page.get_by_label("Leave out the faulty orders").check()
    wait_for_status(page, "1 order left out")

    button(page, "Set up the site").click()
    page.get_by_label("How many").fill("some")
    button(page, "Pickers 1, How many:").click()
    assert page.locator(":focus").get_attribute("aria-invalid") == "true"
    assert page.evaluate("window.ran") is None


def test_a_loaded_site_file_is_remembered_and_can_learn_a_priority(page):
    site = """priorities = { normal = 1 }
    pickers = [{ count = 7 }]
    [[warehouses]]
    id = "W"
    location_pattern = "{aisle}-{bay}"
    aisle_pitch = 3
    bay_width = 1
    """
    drop(page, "north.toml", site)
    page.get_by_text("north.toml").wait_for()
    page.reload()
    page.get_by_text("north.toml").wait_for()
    drop(page, "a.csv", "Order,Location,Priority\n1,A-1,normal\n2,B-2,rush\n")
    button(page, "Give it the weight 1").click()
    wait_for_status(page, "2 orders, 2 lines, 7 pickers")


def test_the_example_is_planned_and_stopped_by_keyboard(page):
    def press(name):
        target = button(page, name)
        target.wait_for()
        for _ in range(20):
            page.keyboard.press("Shift+Tab")
            if target.evaluate("each => each === document.activeElement"):
                return page.keyboard.press("Enter")
        raise AssertionError(f"Tab does not reach {name}")

    press("Try the example")
    wait_for_status(page, "120 orders")
    press("Set up the site")
    page.get_by_text("Map of AMBIENT").wait_for()
    press("Plan")
    page.locator("#on-time", has_text="of 120").wait_for()
    press("Stop and use this plan")
    assert report(page).locator("#pick-lists tbody tr").count() == 422


def test_messages_name_the_controls_and_leave_a_users_text_alone(page):
    messages = {
        '"1,500" may be 1.5 or 1500; decide with export.decimal_mark = "." or ","': (
            '"1,500" may be 1.5 or 1500; decide with “Decimals” under “How the file is read”'
        ),
        '"columns.x = false" is beyond it; set warehouses[0].bays_per_aisle': (
            '"columns.x = false" is beyond it; set “Bays in an aisle”'
        ),
        "aisle_x.csv has no sku column, so none; confirm with columns.sku = false": (
            "aisle_x.csv has no column for “Item”, so none"
        ),
    }
    script = "async (all) => all.map((await import('./page/messages.js')).reworded)"
    assert page.evaluate(script, list(messages)) == list(messages.values())
