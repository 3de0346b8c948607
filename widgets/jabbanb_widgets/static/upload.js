const PIECE = 2 ** 21;

const hasFiles = (event) => event.dataTransfer?.types.includes("Files");

const R_FILE = /\.(rdata|rda|rds)$/i;
const TABLE = /\.(csv|tsv|xlsx|xlsm|xls|ods|sso)$/i;

// Of a folder: its tables, and its R files with those two folders down, where JABBA keeps its runs.
async function filesIn(folder, depth = 0) {
  const reader = folder.createReader();
  const files = [];
  for (let batch; (batch = await new Promise((...done) => reader.readEntries(...done))).length; ) {
    for (const entry of batch.sort((a, b) => a.name.localeCompare(b.name))) {
      if (entry.isDirectory) {
        if (depth < 2) files.push(...(await filesIn(entry, depth + 1)));
      } else if (R_FILE.test(entry.name) || (depth === 0 && TABLE.test(entry.name))) {
        files.push(await new Promise((...done) => entry.file(...done)));
      }
    }
  }
  return files;
}

// A folder with nothing to take stands for itself, which fails with a message.
function dropped({ dataTransfer }) {
  const items = [...dataTransfer.items].filter((item) => item.kind === "file");
  const taken = items.map(async (item) => {
    const [entry, file] = [item.webkitGetAsEntry(), item.getAsFile()];
    const inside = entry?.isDirectory ? await filesIn(entry).catch(() => []) : [];
    return inside.length ? inside : [file];
  });
  return Promise.all(taken).then((lists) => lists.flat());
}

// A file that misses every box goes to the open panel. Left alone, the browser would leave for it.
function watchPage(el, signal, upload) {
  const isOver = ({ target }) => el.closest(".jb-panel")?.offsetParent && el.closest(".jb-root").contains(target);
  for (const type of ["dragover", "dragleave", "drop"]) {
    const mark = (event) => {
      const mine = hasFiles(event) && isOver(event) && !event.target.closest(".jb-drop");
      el.classList.toggle("jb-over", Boolean(mine) && type === "dragover");
      if (!mine) return;
      event.preventDefault();
      // Otherwise the notebook would take the file too.
      event.stopPropagation();
      if (type === "drop") upload(dropped(event));
    };
    window.addEventListener(type, mark, { capture: true, signal });
    window.addEventListener(type, (event) => hasFiles(event) && event.preventDefault(), { signal });
  }
}

function render({ model, el }) {
  const input = Object.assign(document.createElement("input"), { type: "file", multiple: true, hidden: true });
  const button = Object.assign(document.createElement("button"), { type: "button", className: "jb-drop" });
  button.textContent = model.get("label");
  const anywhere = !model.get("label");
  if (anywhere) button.className = "jb-drop-progress";
  else el.append(input);
  button.disabled = anywhere;
  el.prepend(button);

  let received = () => {};
  model.on("msg:custom", () => received());
  const send = (message, buffers = []) =>
    new Promise((resolve) => {
      received = resolve;
      model.send(message, undefined, buffers);
    });

  async function transfer(files) {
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
      button.textContent = "That could not be read. Choose files, or a folder of tables or R files.";
    }
    input.value = "";
  }

  // Files that are dropped in quick succession take turns.
  let last = Promise.resolve();
  const upload = (files) => (last = last.then(async () => transfer(await files)));
  if (anywhere) {
    const watching = new AbortController();
    watchPage(el, watching.signal, upload);
    window.addEventListener("pointerdown", () => (button.textContent = ""), { signal: watching.signal });
    return () => watching.abort();
  }

  button.onclick = () => input.click();
  input.onchange = () => upload([...input.files]);
  for (const type of ["dragenter", "dragover", "dragleave", "drop"]) {
    button.addEventListener(type, (event) => {
      event.preventDefault();
      event.stopPropagation();
      button.classList.toggle("jb-over", type === "dragenter" || type === "dragover");
      if (type === "drop") upload(dropped(event));
    });
  }
}

export default { render };
