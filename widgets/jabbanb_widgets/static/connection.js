// The banner that takes the place of the verdict when the page has lost its kernel.

const CHECK_MS = 500;
const CHECKS_TO_RECONNECT = 4;

function wayBack(root, trouble) {
  const take = root.querySelector(":scope > .jb-stack")
    ? "press Recover, or open your file under Save and open if you had saved everything"
    : "recover or open your work in a Workbench or SessionPanel";
  if (root.classList.contains("jb-app")) {
    return trouble === "kernel"
      ? "Reload the page to return to your work."
      : `If it is still running, reload the page. If not, start “jabbanb app” again and ${take}.`;
  }
  const run = `Run → Run All Cells, then ${take}.`;
  return trouble === "kernel" ? `Choose ${run}` : `If it has stopped, start it again and choose ${run}`;
}

function bannerFor(root, trouble) {
  const make = (tag, properties) => Object.assign(document.createElement(tag), properties);
  const inApp = root.classList.contains("jb-app");
  const headline = {
    kernel: inApp ? "The workbench has stopped." : "The kernel has stopped or restarted.",
    server: `The connection to ${inApp ? "jabbanb" : "Jupyter"} is lost.`,
  }[trouble];
  const words = make("p");
  words.append(make("strong", { textContent: headline }), ` ${wayBack(root, trouble)}`);
  const banner = make("div", { className: "jb-way-back" });
  banner.setAttribute("role", "alert");
  banner.append(words);
  if (inApp) banner.append(make("button", { textContent: "Reload", onclick: () => location.reload() }));
  return banner;
}

// Hosts other than Jupyter and Voilà may give no `kernel`. Returns a way to stop watching.
function watchConnection(root, kernel) {
  let [shown, banner, missed, leaving] = [null, null, 0, false];
  if (root.classList.contains("jb-app")) {
    // Voilà hangs up as the page is left, which is no trouble.
    window.addEventListener("beforeunload", () => {
      leaving = true;
      setTimeout(() => (leaving = false), 5000);
    });
  }
  const watching = setInterval(() => {
    missed = kernel && kernel.connectionStatus !== "connected" ? missed + 1 : 0;
    const ended = root.classList.contains("jupyter-widgets-disconnected") || kernel?.isDisposed;
    const trouble = ended ? "kernel" : missed > CHECKS_TO_RECONNECT ? "server" : null;
    if (leaving || trouble === shown) return;
    shown = trouble;
    banner?.remove();
    for (const part of root.children) part.inert = Boolean(trouble);
    root.toggleAttribute("data-lost", Boolean(trouble));
    // The way back is in Jupyter's menus.
    if (document.fullscreenElement === root) document.exitFullscreen();
    if (trouble) root.append((banner = bannerFor(root, trouble)));
  }, CHECK_MS);
  return () => clearInterval(watching);
}
