// Presentation mode: no controls, one or two exhibits in large text, and keys to step through them.

const STEP_KEYS = { ArrowRight: 1, PageDown: 1, " ": 1, ArrowLeft: -1, PageUp: -1 };
const TAB_KEYS = { ArrowDown: 1, ArrowUp: -1 };

class Presenter {
  #first = 0;
  #count = 1;
  #leaving = null;

  constructor(root) {
    this.root = root;
    this.place = Object.assign(document.createElement("p"), { className: "jb-place" });
    this.place.setAttribute("role", "status");
    this.bar = Object.assign(document.createElement("div"), { className: "jb-presenter" });
    const button = (text, label, onclick) => {
      const made = Object.assign(document.createElement("button"), { type: "button", textContent: text, onclick });
      made.setAttribute("aria-label", label);
      return made;
    };
    this.bar.append(
      this.place,
      button("←", "Previous exhibit", () => this.step(-1)),
      button("→", "Next exhibit", () => this.step(1)),
      button("↑", "Previous tab", () => this.stepTab(-1)),
      button("↓ Tab", "Next tab", () => this.stepTab(1)),
      button("1", "One exhibit", () => this.show(1)),
      button("2", "Two exhibits", () => this.show(2)),
      button("Esc", "Stop presenting", () => this.toggle()),
    );
    this.watcher = new MutationObserver(() => this.#arrange());
    root.addEventListener("fullscreenchange", () => this.on && !document.fullscreenElement && this.toggle());
    // The arrows belong to the scenario list only while a choice is being made.
    root.addEventListener("change", () => this.on && root.focus());
  }

  get on() {
    return this.root.hasAttribute("data-presenting");
  }

  get #panel() {
    return this.root.querySelector(".jb-panel:not(.jb-hidden)") ?? this.root;
  }

  get #cards() {
    return [...this.#panel.querySelectorAll(".jb-card[data-exhibit]:not([data-state=absent])")];
  }

  // The kernel takes a moment to open a tab, and a key pressed meanwhile would skip it unseen.
  get #opening() {
    const title = this.root.querySelector(":scope > .jb-tabs .mod-active")?.textContent.trim();
    const open = !title || this.#panel.classList.contains(`jb-panel-${title.toLowerCase().replaceAll(" ", "-")}`);
    return !open || !this.#panel.querySelector(".jb-empty") || Boolean(this.#panel.querySelector(".jb-card:not([data-exhibit])"));
  }

  get #start() {
    return this.#first < this.#cards.length ? this.#first : this.#startBefore(this.#cards.length);
  }

  // Two exhibits share the screen if that was asked for, and neither needs all of it.
  #pairs(at) {
    return this.#count === 2 && [at, at + 1].every((each) => this.#cards[each]?.matches(":not([data-wide])"));
  }

  #startBefore(at) {
    return Math.max(0, at - (this.#pairs(at - 2) ? 2 : 1));
  }

  toggle() {
    const { root } = this;
    if (!this.on) this.#first = Math.max(0, this.#cards.findIndex((card) => card.matches(":hover, :focus-within")));
    if (root.toggleAttribute("data-presenting")) {
      this.cameFrom = document.activeElement;
      this.tookScreen = !document.fullscreenElement;
      // Where the whole screen is refused, the window will do.
      if (this.tookScreen) root.requestFullscreen?.().catch(() => {});
      root.append(this.bar);
      root.focus();
      this.watcher.observe(root, { subtree: true, childList: true, attributeFilter: ["class", "data-state", "data-wide"] });
    } else {
      this.watcher.disconnect();
      this.#leaving = null;
      this.bar.remove();
      if (this.tookScreen && document.fullscreenElement) document.exitFullscreen();
      this.cameFrom?.focus();
    }
    this.#arrange();
  }

  show(count) {
    this.#first = this.#start;
    this.#count = count;
    this.#arrange();
  }

  step(step) {
    if (this.#opening) return;
    const shown = this.#cards.filter((card) => card.hasAttribute("data-slide"));
    const turned = shown.map((card) => !card.dispatchEvent(new CustomEvent("jb-turn", { detail: step, cancelable: true })));
    if (turned.includes(true)) return;
    const start = this.#start;
    if (step > 0 ? start + shown.length < this.#cards.length : start > 0) {
      this.#first = step > 0 ? start + shown.length : this.#startBefore(start);
    } else if (pressNeighbour(this.#panel.querySelector(".jb-pages"), step)) {
      this.#first = step > 0 ? 0 : Infinity;
    } else if (this.stepTab(step)) {
      this.#first = step > 0 ? 0 : Infinity;
      this.#leaving = { panel: this.#panel, page: step > 0 ? 0 : -1 };
    }
    this.#arrange();
  }

  stepTab(step) {
    const moved = pressNeighbour(this.root.querySelector(":scope > .jb-tabs"), step);
    if (moved) [this.#first, this.#leaving] = [0, null];
    return moved;
  }

  // A tab that is stepped into starts at its nearer end, and not at the page that was last open.
  #enter() {
    const pages = [...this.#panel.querySelectorAll(".jb-pages button")];
    if (!this.#leaving || [this.root, this.#leaving.panel].includes(this.#panel)) return;
    const page = pages.at(this.#leaving.page);
    if (page || this.#cards.length) this.#leaving = null;
    page?.click();
  }

  // Whether the key was one of its own.
  take({ key, target, ctrlKey, metaKey, altKey }) {
    const typing = target.closest("input:not([type=checkbox]), textarea, select");
    if (ctrlKey || metaKey || altKey || typing) return false;
    if (key.toLowerCase() === "p" || (this.on && key === "Escape")) this.toggle();
    else if (!this.on || (key === " " && target.closest("button"))) return false;
    else if (key in STEP_KEYS) this.step(STEP_KEYS[key]);
    else if (key in TAB_KEYS) this.stepTab(TAB_KEYS[key]);
    else if (key === "1" || key === "2") this.show(Number(key));
    else return false;
    return true;
  }

  #arrange() {
    if (this.on) this.#enter();
    const [cards, start] = [this.#cards, this.#start];
    const shown = this.on && !this.#opening ? cards.slice(start, start + (this.#pairs(start) ? 2 : 1)) : [];
    for (const card of this.root.querySelectorAll(".jb-card")) card.toggleAttribute("data-slide", shown.includes(card));
    const chosen = [this.root.querySelector(":scope > .jb-tabs .mod-active"), this.#panel.querySelector(".jb-pages .mod-active")];
    const numbers = shown.map((_, at) => start + at + 1).join(" and ");
    const where = chosen.slice(0, this.#opening ? 1 : 2).filter(Boolean).map((button) => button.textContent.trim()).join(" › ");
    const count = cards.length ? `${numbers} of ${cards.length}` : "no exhibits";
    const words = [where, this.#opening ? "opening…" : count].filter(Boolean).join(" · ");
    if (this.place.textContent !== words) this.place.textContent = words;
  }
}

function pressNeighbour(tabs, step) {
  const buttons = [...(tabs?.querySelectorAll("button") ?? [])];
  const next = buttons[buttons.findIndex((button) => button.classList.contains("mod-active")) + step];
  next?.click();
  return Boolean(next);
}

