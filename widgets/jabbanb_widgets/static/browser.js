function initialize({ model }) {
  model.on("msg:custom", ({ name }, [content]) => {
    const href = URL.createObjectURL(new Blob([content]));
    Object.assign(document.createElement("a"), { href, download: name }).click();
    setTimeout(() => URL.revokeObjectURL(href), 60000);
  });
}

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

// Another page, and the code, start at the top of an area that may be scrolled far down.
function scrollBack(root, { target }) {
  if (target.closest(".jb-pages button") || target.closest(".jb-header button")?.textContent.trim() === "Show code") {
    root.querySelector(".jb-panel:not(.jb-hidden) .jb-scroll, :scope > .jb-columns .jb-scroll")?.scrollTo(0, 0);
  }
}

// ipywidgets rebuilds every control that follows a new one, which would drop the keyboard's place.
function keepFocus(root) {
  const nameOf = (control) => (control.labels?.[0] ?? control).textContent;
  let last = null;
  root.addEventListener("focusin", ({ target }) => (last = target));
  root.addEventListener("pointerdown", () => (last = null));
  new MutationObserver(() => {
    if (!last || last.isConnected || document.activeElement !== document.body) return;
    const twins = [...root.querySelectorAll(last.tagName)].filter(
      (each) => each.offsetParent && nameOf(each) === nameOf(last),
    );
    if (twins.length === 1) twins[0].focus({ preventScroll: true });
  }).observe(root, { childList: true, subtree: true });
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

function render({ model, el }) {
  const button = Object.assign(document.createElement("button"), { type: "button", title: "Full screen" });
  button.className = "jb-full-screen";
  button.setAttribute("aria-label", "Full screen");
  button.innerHTML = '<svg viewBox="0 0 16 16"><path d="M2 6V2h4M10 2h4v4M14 10v4h-4M6 14H2v-4"/></svg>';
  el.append(button);

  let stopWatching = null;
  // The view is made before it is put in the page.
  const waiting = setInterval(() => {
    const root = el.closest(".jb-root");
    if (!root) return;
    clearInterval(waiting);
    // Otherwise the notebook takes arrows and letters as commands, and "d d" deletes the cell.
    root.dataset.lmSuppressShortcuts = "true";
    root.addEventListener("keydown", stepThroughTabs);
    root.addEventListener("click", (event) => scrollBack(root, event));
    for (const type of ["focusin", "keyup", "click"]) {
      root.addEventListener(type, () => setTimeout(() => describe(root), 200));
    }
    describe(root);
    keepFocus(root);
    announceGreyButtons(root);
    stopWatching = watchConnection(root, model.widget_manager?.kernel);
    button.onclick = () => (document.fullscreenElement ? document.exitFullscreen() : root.requestFullscreen());
  }, 30);
  return () => {
    clearInterval(waiting);
    stopWatching?.();
  };
}

export default { initialize, render };
