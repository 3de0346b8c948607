function initialize({ model }) {
  model.on("msg:custom", ({ name }, [content]) => {
    const href = URL.createObjectURL(new Blob([content]));
    Object.assign(document.createElement("a"), { href, download: name }).click();
    setTimeout(() => URL.revokeObjectURL(href), 60000);
  });
}

// Another page, and the code, start at the top of an area that may be scrolled far down.
function scrollBack(root, { target }) {
  if (target.closest(".jb-pages button") || target.closest(".jb-footer button")?.textContent.trim() === "Show code") {
    root.querySelector(".jb-panel:not(.jb-hidden) .jb-scroll, :scope > .jb-columns .jb-scroll")?.scrollTo(0, 0);
  }
}

// The kernel sees only a slider's values. Where a drag begins and ends, it has to be told.
function reportDrags(root, model) {
  root.addEventListener("pointerdown", ({ target, button }) => {
    if (button !== 0 || !target.closest(".noUi-target")) return;
    model.send({ held: true });
    const drag = new AbortController();
    const release = () => (drag.abort(), model.send({ held: false }));
    for (const type of ["pointerup", "pointercancel", "pagehide"]) window.addEventListener(type, release, { capture: true, signal: drag.signal });
  }, true);
}

function iconButton(label, path) {
  const button = Object.assign(document.createElement("button"), { type: "button", title: label, className: "jb-icon" });
  button.setAttribute("aria-label", label);
  button.innerHTML = `<svg viewBox="0 0 16 16"><path d="${path}"/></svg>`;
  return button;
}

function render({ model, el }) {
  const help = iconButton("Show all help", "M4.8 5.2a3.2 3.2 0 1 1 4.7 2.8C8.5 8.6 8 9.2 8 10.7M8 12.6v2");
  const present = iconButton("Present (P)", "M1.5 2.5h13v8h-13zM8 10.5v2M5 15l3-2.5 3 2.5");
  const fullScreen = iconButton("Full screen", "M2 6V2h4M10 2h4v4M14 10v4h-4M6 14H2v-4");
  el.append(help, present, fullScreen);

  const endings = [];
  // The view is made before it is put in the page.
  const waiting = setInterval(() => {
    const root = el.closest(".jb-root");
    if (!root) return;
    clearInterval(waiting);
    // Otherwise the notebook takes arrows and letters as commands, and "d d" deletes the cell.
    root.dataset.lmSuppressShortcuts = "true";
    root.tabIndex = -1;
    root.addEventListener("keydown", stepThroughTabs);
    root.addEventListener("click", (event) => scrollBack(root, event));
    for (const type of ["focusin", "keyup", "click"]) {
      root.addEventListener(type, () => setTimeout(() => describe(root), 200));
    }
    describe(root);
    helpOnFocus(root);
    announceGreyButtons(root);
    reportDrags(root, model);

    const presenter = new Presenter(root);
    const takeKey = (event) => {
      const alone = root.classList.contains("jb-app") || presenter.on;
      if ((alone || root.contains(event.target)) && presenter.take(event)) event.preventDefault();
    };
    document.addEventListener("keydown", takeKey, true);
    endings.push(() => document.removeEventListener("keydown", takeKey, true));
    endings.push(keepFocus(root), watchConnection(root, model.widget_manager?.kernel));
    help.onclick = () => help.setAttribute("aria-pressed", root.toggleAttribute("data-helping"));
    present.onclick = () => presenter.toggle();
    fullScreen.onclick = () => (document.fullscreenElement ? document.exitFullscreen() : root.requestFullscreen());
  }, 30);
  return () => {
    clearInterval(waiting);
    for (const end of endings) end();
  };
}

export default { initialize, render };
