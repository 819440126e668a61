// What all sketches share. A square is an SVG of 100 × 100 units, drawn in the page's own text colour.
const STYLE = `
:host { display: block; container-type: inline-size; margin: 4px 0; font-variant-numeric: tabular-nums;
        --accent: var(--ink, ${COLOURS.sobol}); --hairline: var(--rule, #8885); --aside: var(--quiet, currentColor); }
.squares { display: grid; grid-auto-flow: column; gap: 0 clamp(10px, 3cqw, 28px); justify-content: center;
           grid-template-rows: auto auto; grid-auto-columns: minmax(0, var(--side, max(220px, 100vh - 370px))); }
figure { margin: 0; display: grid; grid-row: span 2; grid-template-rows: subgrid; }
figcaption { line-height: 1.35; padding-bottom: 8px; }
figcaption b { font-weight: 650; font-size: 1.1em; color: var(--words); }
figcaption span { display: block; white-space: pre-line; color: var(--aside); }
.square { position: relative; aspect-ratio: 1; border-radius: 3px; outline: 1px solid var(--hairline); }
.square > * { position: absolute; inset: 0; width: 100%; height: 100%; border-radius: inherit; }
.square[tabindex] { cursor: grab; touch-action: none; user-select: none; }
.square[tabindex]:active { cursor: grabbing; }
:focus-visible { outline: 2px solid var(--accent) !important; outline-offset: 2px; }
.bar { display: flex; flex-wrap: wrap; gap: 4px 8px; align-items: center; margin: 8px 0 0; }
.bar label { flex: 1 1 180px; display: flex; gap: 10px; align-items: center; color: var(--aside); }
.bar input { flex: 1; width: 50px; height: 28px; margin: 0; accent-color: var(--accent); }
output { min-width: 2.4em; }
button { font: inherit; font-weight: 600; color: inherit; background: none; border: 1px solid #888; border-radius: 2em;
         padding: 4px 0; width: 4.8em; cursor: pointer; }
button:hover { background: #8882; }
text { fill: currentColor; }
p { margin: 8px 0 0; color: var(--aside); text-align: center; }
@container (max-width: 500px) { figcaption, p, .bar { font-size: 13px; } }
@media print { .bar { display: none; } }`;
const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, 1], ArrowDown: [0, -1] };

const clamp = (value, low, high) => Math.min(Math.max(value, low), high);
const hundredths = (value) => Math.round(100 * value) / 100;
const place = ([x, y]) => `${(100 * x).toFixed(2)} ${(100 - 100 * y).toFixed(2)}`;
const dotsPath = (points) => points.map((point) => `M${place(point)}h0`).join("");
const dotSize = (count) => clamp(24 / Math.sqrt(count), 0.5, 3.6);

// The colour for words that name marks of this colour.
function tint(color) {
  const name = Object.keys(COLOURS).find((each) => COLOURS[each] == color);
  return name ? `var(--tint-${name}, currentColor)` : "currentColor";
}

function add(parent, tag, attributes = {}, text = "") {
  const isDrawing = tag == "svg" || parent instanceof SVGElement;
  const element = isDrawing ? document.createElementNS("http://www.w3.org/2000/svg", tag) : document.createElement(tag);
  element.textContent = text;
  return set(parent.appendChild(element), attributes);
}

function set(element, attributes) {
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  return element;
}

const addDots = (svg, color, size) => add(svg, "path", { stroke: color, "stroke-width": size, "stroke-linecap": "round" });

// Asks the page to change some settings, as their controls would. A static page has nobody to hear it.
const tell = (element, message) =>
  element.dispatchEvent(new CustomEvent("qmc-message", { detail: message, bubbles: true, composed: true }));

// The page answers a change with a new element, which takes over from the one that the reader used last.
let lastUsed = null;

// A sketch implements `build` and `draw`. What can be dragged is in `this.settings`, named as the page names it.
class Sketch extends HTMLElement {
  connectedCallback() {
    if (this.shadowRoot) return;
    this.data = JSON.parse(this.dataset.sketch);
    this.settings = { ...this.data.settings };
    this.told = [JSON.stringify(this.settings)];
    const former = lastUsed?.localName == this.localName && !lastUsed.isConnected ? lastUsed : null;
    const echoed = former?.told.indexOf(this.told[0], 1) ?? -1;
    // The reader may have moved on since the change that is answered here.
    if (echoed > 0) Object.assign(this, { settings: former.settings, told: former.told.slice(echoed), grip: former.grip });
    add(this.attachShadow({ mode: "open" }), "style", {}, STYLE);
    this.build();
    if (echoed > 0) this.player?.resume(former);
    this.draw();
    this.trackFocus();
    if (former) this.takeOver(former);
  }

  get focusable() {
    return [...this.shadowRoot.querySelectorAll("[tabindex], button, input")];
  }

  trackFocus() {
    this.shadowRoot.addEventListener("pointerdown", () => { lastUsed = this; });
    this.shadowRoot.addEventListener("focusin", (event) => {
      lastUsed = this;
      this.focused = this.focusable.indexOf(event.target);
    });
    // Being removed also takes the focus away, and that is not the reader's doing.
    this.shadowRoot.addEventListener("focusout", () => setTimeout(() => {
      if (this.isConnected && !this.shadowRoot.activeElement) this.focused = -1;
    }));
  }

  takeOver(former) {
    lastUsed = this;
    const target = this.focusable[(this.focused = former.focused)];
    target?.focus({ preventScroll: true });
    if (this.grip) this.focusable[this.grip.square].setPointerCapture(this.grip.pointer);
  }

  tellSettings() {
    const now = JSON.stringify(this.settings);
    if (now == this.told.at(-1)) return;
    this.told.push(now);
    tell(this, { settings: Object.fromEntries(Object.entries(this.settings).map(([name, value]) => [name, `${value}`])) });
  }

  // A square for each panel of the data, under its title and a caption that `draw` fills in.
  addSquares() {
    const row = add(this.shadowRoot, "div", { class: "squares" });
    return this.data.panels.map((panel) => {
      const figure = add(row, "figure", { style: `--words: ${tint(panel.color)}` }), head = add(figure, "figcaption");
      const heading = add(head, "b", {}, panel.title);
      const square = add(figure, "div", { class: "square" });
      const svg = add(square, "svg", { viewBox: "0 0 100 100", role: "img", "aria-label": `${panel.title} in a square` });
      return { ...panel, square, svg, heading, caption: add(head, "span") };
    });
  }

  // `drag` gets the place of the pointer, its place before, both in the unit square, and an object that lasts as long
  // as the drag. `nudge` gets an arrow key.
  makeMovable(square, label, drag, nudge) {
    set(square, { tabindex: 0, role: "application", "aria-label": label });
    const follow = (event) => {
      const box = square.getBoundingClientRect();
      const now = [(event.clientX - box.left) / box.width, (box.bottom - event.clientY) / box.height];
      drag(now, this.grip.before, this.grip);
      this.grip.before = now;
      this.draw();
    };
    square.onpointerdown = (event) => {
      square.setPointerCapture(event.pointerId);
      this.grip = { square: this.focusable.indexOf(square), pointer: event.pointerId, before: null };
      follow(event);
    };
    square.onpointermove = (event) => this.grip && square.hasPointerCapture(event.pointerId) && follow(event);
    square.onpointerup = square.onpointercancel = () => { this.grip = null; this.tellSettings(); };
    square.onkeydown = (event) => {
      if (!(event.key in ARROWS)) return;
      event.preventDefault();
      nudge(ARROWS[event.key], event.shiftKey);
      this.draw();
    };
    square.onkeyup = () => this.tellSettings();
  }

  // Play, pause, step and scrub through `this.position`, which is kept in the `setting` of that name, if one is given.
  // `positionAt` maps the share of the time played to a position, and `shareAt` maps it back.
  addPlayer({ label, first, last, seconds, positionAt, shareAt, setting }) {
    const bar = add(this.shadowRoot, "div", { class: "bar" });
    const [play, step] = ["Play", "Step"].map((text) => add(bar, "button", { type: "button" }, text));
    const scrub = add(bar, "label", {}, label);
    const input = add(scrub, "input", { type: "range", min: first, max: last, "aria-label": label });
    const output = add(scrub, "output", { "aria-live": "off" });
    const show = (position) => {
      this.position = position;
      input.value = output.value = Math.floor(position);
    };
    const stopAt = (position) => {
      cancelAnimationFrame(this.frame);
      this.frame = 0;
      play.textContent = "Play";
      show(position);
      if (setting) this.settings[setting] = position;
      this.draw();
    };
    const settleAt = (position) => { stopAt(position); this.tellSettings(); };
    const start = () => {
      const began = performance.now() - 1000 * seconds * (this.position >= last ? 0 : shareAt(this.position));
      const tick = () => {
        if (!this.isConnected) return;
        show(clamp(positionAt((performance.now() - began) / 1000 / seconds), first, last));
        if (this.position >= last) return settleAt(last);
        this.draw();
        this.frame = requestAnimationFrame(tick);
      };
      play.textContent = "Pause";
      tick();
    };
    input.oninput = () => stopAt(+input.value);
    input.onchange = () => this.tellSettings();
    step.onclick = () => settleAt(this.position >= last ? first : Math.floor(this.position) + 1);
    play.onclick = () => (this.frame ? settleAt(Math.round(this.position)) : start());
    this.player = { resume: (former) => { show(clamp(former.position, first, last)); if (former.frame) start(); } };
    show(this.settings[setting] ?? last);
  }
}
