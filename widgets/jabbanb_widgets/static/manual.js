const make = (tag, properties) => Object.assign(document.createElement(tag), properties);

function render({ model, el }) {
  const dialog = make("dialog", { className: "jb-manual", ariaLabel: "The manual" });
  const frame = make("iframe", { title: "The manual" });
  const ownTab = make("a", { textContent: "Open in a new tab", target: "_blank" });
  const copy = make("a", { textContent: "Download", download: "jabbanb-manual.html" });
  const close = make("button", { type: "button", textContent: "Close", onclick: () => dialog.close() });
  const bar = make("header");
  bar.append(make("strong", { textContent: "The jabbanb manual" }), ownTab, copy, close);
  dialog.append(bar, frame);
  el.append(dialog);
  frame.onload = () =>
    frame.contentDocument?.addEventListener("keydown", ({ key }) => key === "Escape" && dialog.close());

  function open(_, [content]) {
    // Opened again, it is still at the page that was being read.
    if (!frame.src) {
      frame.src = ownTab.href = copy.href = URL.createObjectURL(new Blob([content], { type: "text/html" }));
    }
    if (!dialog.open) dialog.showModal();
  }
  model.on("msg:custom", open);
  return () => model.off("msg:custom", open);
}

export default { render };
