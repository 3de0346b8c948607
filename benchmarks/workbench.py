"""The workbench on swordfish 3: from a change to redrawn charts in the browser, and memory.

The preview is timed to the charts in view on the Priors tab, the full fit to all four of them.
`--quick` takes about a minute. To measure another checkout, put it first on PYTHONPATH and run this
file by its path.
"""

import argparse
import math
from statistics import median
from time import monotonic

import psutil

import jabbanb as jb
from benchmarks.browser import Screen, app_showing
from benchmarks.reference_cases import load_case

TARGETS = {"preview": 0.15, "full fit": 1.0, "MASE": 2.5}
WARM_UP = 20
DRAG_SECONDS = 2

# Times are taken in the page, once the frame that holds the new charts has been painted.
_TIME_A_CHANGE = """(input, [value, last]) => new Promise((resolve) => {
    const root = input.closest(".jb-root");
    const headline = root.querySelector(".jb-headline");
    const area = input.closest(".jb-panel").querySelector(".jb-scroll");
    const bottom = area.getBoundingClientRect().bottom;
    const cards = [...area.querySelectorAll(".jb-card:not([data-state=absent])")];
    const boxes = cards.map((card) => card.getBoundingClientRect());
    const inView = cards.filter((_, at) => boxes[at].top + boxes[at].height / 2 < bottom);
    const drawn = new Map(cards.map((card) => [card, card.dataset.drawn]));
    const shows = (...states) => (card) =>
        card.dataset.drawn !== drawn.get(card) && states.includes(card.dataset.state);
    const reached = {
        "preview": () => inView.every(shows("preview", "current", "caution", "unconverged")),
        "full fit": () => cards.every(shows("current", "caution", "unconverged")),
        "MASE": () => "full fit" in times && /MASE\\d/.test(headline.textContent),
    };
    const times = {};
    const start = performance.now();
    const watch = new MutationObserver(() => {
        for (const [stage, done] of Object.entries(reached)) {
            if (stage in times || !done()) continue;
            times[stage] = null;
            if (stage === last) watch.disconnect();
            requestAnimationFrame(() => setTimeout(() => {
                times[stage] = (performance.now() - start) / 1000;
                if (stage === last) resolve(times);
            }));
        }
    });
    watch.observe(root, { subtree: true, childList: true, attributes: true });
    input.value = value;
    input.dispatchEvent(new Event("change", { bubbles: true }));
})"""


def change(shown: Screen, group: str, label: str, value: float, last: str) -> dict[str, float]:
    box = shown.group(group).get_by_label(label, exact=True)
    return box.evaluate(_TIME_A_CHANGE, [f"{value:.5f}", last])


def report(title: str, runs: list[dict[str, float]]) -> None:
    print(title)
    for stage, target in TARGETS.items():
        times = [run[stage] for run in runs]
        spread = f"median {median(times):.2f} s, worst {max(times):.2f} s"
        print(f"  {stage}: {spread} (target {target:g} s)")


def drag(shown: Screen, group: str) -> None:
    """Sweep a slider for two seconds, and count the Kobe plots drawn meanwhile."""
    slider = shown.group(group).locator(".noUi-target").first
    handle, track = slider.get_by_role("slider"), slider.bounding_box()
    start = handle.bounding_box()
    assert track is not None and start is not None

    def drawn() -> int:
        return int(shown.card("kobe").get_attribute("data-drawn") or 0)

    handle.hover()
    shown.page.mouse.down()
    before, began = drawn(), monotonic()
    while (elapsed := monotonic() - began) < DRAG_SECONDS:
        along = 0.15 * track["width"] * math.sin(2 * math.pi * elapsed / DRAG_SECONDS)
        shown.page.mouse.move(start["x"] + start["width"] / 2 - along, track["y"])
    rate = (drawn() - before) / elapsed
    shown.page.mouse.up()
    print(f"Dragging the median of r: {rate:.1f} Kobe plots a second")
    shown.wait_for_cards()
    shown.wait_until_idle()


def megabytes(shown: Screen, kernel: psutil.Process) -> tuple[float, float]:
    tools = shown.page.context.new_cdp_session(shown.page)
    tools.send("HeapProfiler.collectGarbage")
    return kernel.memory_info().rss / 1e6, tools.send("Runtime.getHeapUsage")["usedSize"] / 1e6


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--repeats", type=int, default=5, help="timed changes of each kind")
    parser.add_argument("--changes", type=int, default=200, help="changes for the memory check")
    parser.add_argument("--quick", action="store_true", help="leave out the memory check")
    arguments = parser.parse_args()
    case = load_case("iotc-swordfish-s3")
    session = jb.Session(case.data)
    session.add("S3", case.scenario)
    steps = range(1, arguments.repeats + 1)
    with app_showing(session) as (server, shown):

        def move_r(value: float, last: str = "MASE") -> dict[str, float]:
            return change(shown, "Growth rate r", "Median", value, last)

        move_r(0.40)
        move_r(0.41)
        report("The median of r, by 5%", [move_r(0.41 * 1.05**step) for step in steps])
        drag(shown, "Growth rate r")
        move_r(0.42)
        shown.button("Observation error").click()
        runs = [
            change(shown, "Observation error", "Fixed error", 0.25 - 0.01 * step, "MASE")
            for step in steps
        ]
        report("The fixed observation error, where the preview needs a short chain", runs)

        (kernel,) = server.kernels()
        for done in range(1, 0 if arguments.quick else arguments.changes + 1):
            move_r(0.3 + 0.001 * done, "MASE" if done % 10 == 0 else "full fit")
            if done == WARM_UP or done % 50 == 0:
                in_kernel, in_page = megabytes(shown, kernel)
                print(
                    f"After {done} changes: kernel {in_kernel:.0f} MB, page {in_page:.0f} MB "
                    "(target: flat)",
                    flush=True,
                )


if __name__ == "__main__":
    main()
