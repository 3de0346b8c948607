"""A meeting, in a real browser at 1280 × 720: thirteen indices, a drag, and presentation mode."""

import pandas as pd
from playwright.sync_api import expect

import jabbanb as jb
from tests.session.stand_ins import made_up_fit, variant

# Text in a chart is as large as its font times the scale of the drawing.
SMALLEST_TEXT = """(area) => {
    const texts = document.createTreeWalker(area, NodeFilter.SHOW_TEXT);
    const sizes = [];
    while (texts.nextNode()) {
        const holder = texts.currentNode.parentElement;
        if (!texts.currentNode.data.trim() || !holder.checkVisibility()) continue;
        const { a, b } = holder.getScreenCTM?.() ?? { a: 1, b: 0 };
        sizes.push(parseFloat(getComputedStyle(holder).fontSize) * Math.hypot(a, b));
    }
    return Math.min(...sizes);
}"""
NO_TABLE_SCROLLS_SIDEWAYS = """() => [...document.querySelectorAll(".jb-card .jb-table")].every(
    (table) => table.scrollWidth <= table.clientWidth
)"""


def thirteen_indices(stock):
    survey = stock.indices["Survey"]
    indices = pd.DataFrame({f"Fleet {at}": survey + at for at in range(1, 14)})
    data = jb.StockData(stock.catch_table, indices, name="Thirteen indices")
    fits = {name: made_up_fit(data, variant(at), 1, jb.Sampling()) for at, name in enumerate("AB")}
    session = jb.Session.from_fits(fits)
    session.projection_settings = jb.ProjectionSettings(years=30)
    # More peels than there are years: the hindcast is refused, and nothing is ever sampled.
    session.peels = 60
    return session


def presented(shown, *keys):
    slides = shown.root.locator(".jb-card:visible")
    expect(slides).to_have_count(len(keys))
    for key in keys:
        expect(shown.card(key)).to_be_visible()
        expect(shown.card(key).locator("svg, table").first).to_be_visible()
    shown.page.wait_for_function(
        f"(root) => ({SMALLEST_TEXT})(root) >= 16", arg=shown.root.element_handle()
    )


def test_presenting_thirteen_indices_and_a_long_matrix(start, stock, tmp_path):
    host = start("voila", str(thirteen_indices(stock).save(tmp_path / "given.jabbanb")))
    shown = host.open()
    shown.wait_for_cards()
    keyboard, fits = shown.page.keyboard, shown.card("index_fits")
    assert shown.panel.locator(".jb-gallery").evaluate(SMALLEST_TEXT) >= 10.5

    # Another fit goes into the same drawing.
    drawing = shown.card("trajectories").locator("svg").element_handle()
    times = shown.card("trajectories").get_attribute("data-drawn")
    shown.field("Scenario").select_option(label="B")
    expect(shown.card("trajectories")).not_to_have_attribute("data-drawn", times)
    assert drawing.evaluate("(svg) => svg.isConnected")

    shown.field("Auto-fit").uncheck()
    shown.button("Depletion ranges").press("Enter")
    shown.button("Add range").press("Enter")
    keyboard.press("Shift")
    shown.group("Range 1").get_by_label("Low", exact=True).focus()
    expect(shown.root.locator(".jb-hint")).to_be_visible()
    shown.button("Remove").press("Enter")
    expect(shown.button("Add range")).to_be_focused()
    shown.wait_for_cards()

    shown.page.mouse.move(0, 0)
    keyboard.press("p")
    presented(shown, "prior_posterior")
    expect(shown.panel.locator(".jb-side")).to_be_hidden()
    keyboard.press("ArrowRight")
    keyboard.press("2")
    presented(shown, "kobe", "trajectories")
    keyboard.press("1")
    keyboard.press("ArrowRight")
    keyboard.press("ArrowRight")
    presented(shown, "index_fits")
    expect(fits.locator("svg")).to_be_in_viewport(ratio=1)
    expect(fits.locator(".role-title-text text")).to_have_count(13)
    shown.page.set_viewport_size({"width": 900, "height": 600})
    expect(fits).to_contain_text("part 1 of")
    keyboard.press("ArrowRight")
    expect(fits).to_contain_text("part 2 of")
    shown.page.set_viewport_size({"width": 1280, "height": 720})

    for tab in ("Diagnostics", "Status and advice"):
        keyboard.press("ArrowDown")
        expect(shown.root.locator(".jb-place")).to_contain_text(tab)
    presented(shown, "kobe")
    keyboard.press("Escape")
    shown.open_page("Strategy matrices", "matrix_green")
    shown.wait_for_cards()
    assert shown.page.evaluate(NO_TABLE_SCROLLS_SIDEWAYS)
    shown.root.get_by_role("button", name="Present").click()
    presented(shown, "matrix_green")
    shown.page.wait_for_function(NO_TABLE_SCROLLS_SIDEWAYS)
    expect(shown.card("matrix_green")).to_contain_text(str(stock.catch.index[-1] + 30))
