const PIECE = 2 ** 21;

function render({ model, el }) {
  const input = Object.assign(document.createElement("input"), { type: "file", multiple: true, hidden: true });
  const button = Object.assign(document.createElement("button"), { type: "button", className: "jb-drop" });
  button.textContent = model.get("label");
  el.append(button, input);

  let received = () => {};
  model.on("msg:custom", () => received());
  const send = (message, buffers = []) =>
    new Promise((resolve) => {
      received = resolve;
      model.send(message, undefined, buffers);
    });

  async function upload(files) {
    if (!files.length) return;
    const total = files.reduce((sum, file) => sum + file.size, 0);
    if (total > model.get("limit")) {
      button.textContent = `Uploads are limited to ${model.get("limit") / 2 ** 20} MB. Give a path instead.`;
      return;
    }
    try {
      let sent = 0;
      await send({ type: "begin" });
      for (const [at, file] of files.entries()) {
        for (let start = 0; start === 0 || start < file.size; start += PIECE) {
          const piece = await file.slice(start, start + PIECE).arrayBuffer();
          button.textContent = `Uploading… ${Math.round((100 * sent) / (total || 1))}%`;
          await send({ type: "piece", file: at, name: file.name }, [piece]);
          sent += piece.byteLength;
        }
      }
      button.textContent = model.get("label");
      await send({ type: "end" });
    } catch {
      button.textContent = "That could not be read. Choose files, not folders.";
    }
    input.value = "";
  }

  button.onclick = () => input.click();
  input.onchange = () => upload([...input.files]);
  for (const type of ["dragenter", "dragover", "dragleave", "drop"]) {
    button.addEventListener(type, (event) => {
      event.preventDefault();
      event.stopPropagation();
      button.classList.toggle("jb-over", type === "dragenter" || type === "dragover");
      if (type === "drop") upload([...event.dataTransfer.files]);
    });
  }
}

export default { render };
