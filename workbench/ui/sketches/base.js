// What all sketches share. A square is an SVG of 100 × 100 units, drawn in the page's own text colour.
const STYLE = `
:host { display: block; container-type: inline-size; margin: 4px 0 8px; }
.squares { display: grid; grid-auto-flow: column; grid-auto-columns: minmax(0, var(--side, 52vh)); gap: 12px; }
figure { margin: 0; }
figcaption { line-height: 1.3; padding-bottom: 3px; font-variant-numeric: tabular-nums; }
figcaption b { font-weight: 600; border-left: 10px solid var(--color); padding-left: 6px; }
figcaption span { display: block; white-space: pre-line; }
.square { position: relative; aspect-ratio: 1; outline: 1px solid #8888; }
.square > * { position: absolute; inset: 0; width: 100%; height: 100%; }
.square[tabindex] { cursor: grab; touch-action: none; user-select: none; }
:focus-visible { outline: 3px solid #1f83c4 !important; outline-offset: 1px; }
.bar { display: flex; flex-wrap: wrap; gap: 6px 8px; align-items: center; margin: 8px 0; }
.bar label { flex: 1 1 220px; display: flex; gap: 8px; align-items: center; }
.bar input { flex: 1; min-width: 60px; height: 28px; accent-color: #1f83c4; }
output { min-width: 2.5em; }
button { font: inherit; color: inherit; background: #8882; border: 1px solid #888; border-radius: 4px;
         padding: 4px 0; width: 4.5em; cursor: pointer; }
text { fill: currentColor; }
p { margin: 6px 0; }
@container (max-width: 500px) { figcaption { font-size: 12px; } }
@media print { .bar { display: none; } }`;
const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, 1], ArrowDown: [0, -1] };

const clamp = (value, low, high) => Math.min(Math.max(value, low), high);
const place = ([x, y]) => `${(100 * x).toFixed(2)} ${(100 - 100 * y).toFixed(2)}`;
const dotsPath = (points) => points.map((point) => `M${place(point)}h0`).join("");
const dotSize = (count) => clamp(22 / Math.sqrt(count), 0.5, 2.8);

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

class Sketch extends HTMLElement {
  connectedCallback() {
    if (this.shadowRoot) return;
    this.data = JSON.parse(this.dataset.sketch);
    add(this.attachShadow({ mode: "open" }), "style", {}, STYLE);
    this.build();
    this.draw();
  }

  // A square for each panel of the data, under its title and a caption that `draw` fills in.
  addSquares() {
    const row = add(this.shadowRoot, "div", { class: "squares" });
    return this.data.panels.map((panel) => {
      const figure = add(row, "figure", { style: `--color: ${panel.color}` }), head = add(figure, "figcaption");
      add(head, "b", {}, panel.title);
      const square = add(figure, "div", { class: "square" });
      const svg = add(square, "svg", { viewBox: "0 0 100 100", role: "img", "aria-label": `${panel.title} in a square` });
      return { ...panel, square, svg, caption: add(head, "span") };
    });
  }

  // `drag` gets the place of the pointer and the place before, both in the unit square; `nudge` gets an arrow key.
  makeMovable(square, label, drag, nudge) {
    set(square, { tabindex: 0, role: "application", "aria-label": label });
    let before = null;
    const follow = (event) => {
      const box = square.getBoundingClientRect();
      const now = [(event.clientX - box.left) / box.width, (box.bottom - event.clientY) / box.height];
      drag(now, before);
      before = now;
      this.draw();
    };
    square.onpointerdown = (event) => { square.setPointerCapture(event.pointerId); before = null; follow(event); };
    square.onpointermove = (event) => square.hasPointerCapture(event.pointerId) && follow(event);
    square.onkeydown = (event) => {
      if (!(event.key in ARROWS)) return;
      event.preventDefault();
      nudge(ARROWS[event.key], event.shiftKey);
      this.draw();
    };
  }

  // Play, pause, step and scrub through `this.position`. `positionAt` maps the share of the time played to a position.
  addPlayer({ label, first, last, seconds, positionAt, shareAt }) {
    const bar = add(this.shadowRoot, "div", { class: "bar" });
    const [play, step] = ["Play", "Step"].map((text) => add(bar, "button", { type: "button" }, text));
    const scrub = add(bar, "label", {}, label);
    const input = add(scrub, "input", { type: "range", min: first, max: last, "aria-label": label });
    const output = add(scrub, "output", { "aria-live": "off" });
    let frame = 0;
    const show = (position) => {
      this.position = position;
      input.value = output.value = Math.floor(position);
    };
    const pause = () => { cancelAnimationFrame(frame); frame = 0; play.textContent = "Play"; };
    const jump = (position) => { pause(); show(position); this.draw(); };
    input.oninput = () => jump(+input.value);
    step.onclick = () => jump(this.position >= last ? first : Math.floor(this.position) + 1);
    play.onclick = () => {
      if (frame) return pause();
      const began = performance.now() - 1000 * seconds * (this.position >= last ? 0 : shareAt(this.position));
      const tick = () => {
        show(clamp(positionAt((performance.now() - began) / 1000 / seconds), first, last));
        this.draw();
        if (this.position < last && this.isConnected) frame = requestAnimationFrame(tick);
        else pause();
      };
      play.textContent = "Pause";
      tick();
    };
    show(this.data.position ?? last);
  }
}
