// Use without a mouse: names for screen readers, the keyboard's place, and help on focus.

function setAttribute(element, name, value) {
  if (element.getAttribute(name) !== String(value)) element.setAttribute(name, value);
}

// ipywidgets gives sliders no name, and buttons no state, that a screen reader could announce.
function describe(root) {
  for (const field of root.querySelectorAll(".jb-slider")) {
    const handle = field.querySelector(".noUi-handle");
    const label = field.querySelector("label");
    if (handle && label) {
      setAttribute(handle, "aria-label", `${label.textContent} slider`);
      setAttribute(handle, "aria-valuetext", field.querySelector("input").value);
    }
  }
  for (const fold of root.querySelectorAll(".jb-fold")) {
    setAttribute(fold, "aria-expanded", fold.classList.contains("jb-open"));
  }
  for (const tab of root.querySelectorAll(".jb-tabs button")) {
    setAttribute(tab, "aria-pressed", tab.classList.contains("mod-active"));
  }
}

function stepThroughTabs(event) {
  const step = { ArrowLeft: -1, ArrowRight: 1 }[event.key];
  const tabs = [...(event.target.closest(".jb-tabs")?.querySelectorAll("button") ?? [])];
  if (!step || !tabs.length) return;
  const next = tabs.at((tabs.indexOf(event.target) + step) % tabs.length);
  next.focus();
  next.click();
  event.preventDefault();
}

const FOCUSABLE = "button, input, select, textarea, [tabindex='0']";

// What tells a control from the others: its label, under the headings of its groups.
function addressOf(control) {
  const parts = [control.tagName, (control.labels?.[0] ?? control.closest(".jb-slider") ?? control).textContent];
  for (let group = control.closest(".jb-group"); group; group = group.parentElement.closest(".jb-group")) {
    parts.push(group.querySelector(":scope > .jb-top :is(label, p, .jb-fold)")?.textContent);
  }
  return parts.join("|");
}

// ipywidgets rebuilds every control that follows a new one, and a button may remove itself. The
// focus then goes to the same control, or else to the one that has taken its place.
function keepFocus(root) {
  const controls = () => [...root.querySelectorAll(FOCUSABLE)].filter((each) => each.offsetParent);
  let [last, waiting] = [null, 0];
  root.addEventListener("focusin", ({ target }) => {
    last = target.matches(FOCUSABLE) ? { target, address: addressOf(target), place: controls().indexOf(target) } : null;
  });
  const forget = () => (last = null);
  document.addEventListener("pointerdown", forget, true);
  const lost = () => last && !last.target.isConnected && document.activeElement === document.body;
  function restore(anyWillDo) {
    if (!lost()) return;
    const nearest = controls().map((each, at) => [each, Math.abs(at - last.place)]).sort((a, b) => a[1] - b[1]).map(([each]) => each);
    const twin = nearest.find((each) => addressOf(each) === last.address);
    (twin ?? (anyWillDo ? nearest[0] : null))?.focus({ preventScroll: true });
  }
  new MutationObserver(() => {
    if (!lost()) return;
    restore(false);
    // The same control may yet come: views are rebuilt one by one.
    clearTimeout(waiting);
    waiting = setTimeout(() => restore(true), 300);
  }).observe(root, { childList: true, subtree: true });
  return () => document.removeEventListener("pointerdown", forget, true);
}

// Help that has no room beside its control appears under it while it has the keyboard's focus.
function helpOnFocus(root) {
  const hint = Object.assign(document.createElement("p"), { className: "jb-hint" });
  root.addEventListener("focusin", ({ target }) => {
    const field = target.closest(".jb-field");
    const help = field?.querySelector(".jb-help");
    if (!help?.textContent.trim()) return;
    target.setAttribute("aria-description", help.textContent);
    if (help.offsetParent || !target.matches(":focus-visible")) return;
    hint.textContent = help.textContent;
    root.append(hint);
    const [box, frame] = [field.getBoundingClientRect(), root.getBoundingClientRect()];
    const below = box.bottom + hint.offsetHeight + 8 < frame.bottom;
    hint.style.top = `${(below ? box.bottom + 4 : box.top - hint.offsetHeight - 4) - frame.top}px`;
    hint.style.left = `${Math.min(box.left, frame.right - hint.offsetWidth - 8) - frame.left}px`;
  });
  for (const type of ["focusout", "keydown", "pointerdown", "wheel"]) {
    root.addEventListener(type, () => hint.remove(), { capture: true, passive: true });
  }
}

function announceGreyButtons(root) {
  const announce = () => {
    for (const button of root.querySelectorAll(".jb-action button")) {
      setAttribute(button, "aria-disabled", button.classList.contains("jb-off"));
    }
  };
  new MutationObserver(announce).observe(root, { childList: true, subtree: true, attributeFilter: ["class"] });
  announce();
}

