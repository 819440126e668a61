const STYLE = `
:host { display: flex; justify-content: flex-end; gap: 2px; }
button { font: inherit; font-size: calc(13px * var(--scale, 1)); color: var(--tint-random, #5b616b); background: none;
         border: 0; border-radius: 6px; padding: 4px 8px; min-height: 26px; cursor: pointer; }
button:hover { background: #8a8f9826; }
@media print { :host { display: none; } }`;
const SVG = "http://www.w3.org/2000/svg";
const FONTS = "Inter, Helvetica, Arial, sans-serif";
const PAINT = `fill fill-opacity stroke stroke-opacity stroke-width stroke-dasharray stroke-linecap stroke-linejoin opacity
  visibility display font-family font-size font-weight text-anchor dominant-baseline paint-order vector-effect`.split(/\s+/);
const CONTROLS = "style, script, button, input, select, label, output, details";
let hadFocus = false;

const isShown = (element) => element.getClientRects().length > 0;
const above = (node) => node.parentNode ?? node.host;
const contains = (outer, node) => Boolean(node) && (node == outer || contains(outer, above(node)));
const below = (root) =>
  [...(root.shadowRoot?.children ?? []), ...root.children].flatMap((child) => [child, ...below(child)]);

function add(parent, tag, attributes) {
  const element = parent.appendChild(document.createElementNS(SVG, tag));
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  return element;
}

const placeOf = ({ x, y, width, height }) => ({ x, y, width, height });

// The charts and sketches in the smallest part of the page that holds both `node` and a figure.
function figuresNear(node) {
  const views = [...(window.Bokeh?.index?.all_views() ?? [])].filter((view) => view.model.type == "Figure");
  for (; node; node = above(node)) {
    const charts = views.filter((view) => isShown(view.el) && contains(node, view.el));
    const sketches = below(node).filter((each) => each.dataset?.sketch && isShown(each));
    if (charts.length + sketches.length) return { charts, sketches };
  }
}

function copyChart(sheet, view) {
  const text = view.export("svg").ctx.get_serialized_svg(true);
  const drawing = new DOMParser().parseFromString(text, "image/svg+xml").documentElement;
  add(sheet, "svg", placeOf(view.el.getBoundingClientRect())).append(...drawing.childNodes);
}

function copyDrawing(sheet, drawing) {
  const copy = drawing.cloneNode(true), copies = copy.querySelectorAll("*");
  drawing.querySelectorAll("*").forEach((original, k) => {
    const style = getComputedStyle(original);
    copies[k].removeAttribute("style");
    for (const name of PAINT) copies[k].setAttribute(name, style.getPropertyValue(name));
  });
  const frame = { ...placeOf(drawing.getBoundingClientRect()), overflow: getComputedStyle(drawing).overflow };
  if (drawing.hasAttribute("viewBox")) frame.viewBox = drawing.getAttribute("viewBox");
  add(sheet, "svg", frame).append(...copy.childNodes);
}

// Line by line, as the browser has wrapped it.
function copyText(sheet, node) {
  const { color, fontFamily, fontSize, fontWeight } = getComputedStyle(node.parentElement), range = new Range();
  const font = { fill: color, "font-family": fontFamily, "font-size": fontSize, "font-weight": fontWeight };
  let line, top;
  for (const word of node.data.matchAll(/\S+/g)) {
    range.setStart(node, word.index);
    range.setEnd(node, word.index + word[0].length);
    const box = range.getBoundingClientRect();
    if (box.top === top) line.textContent += ` ${word[0]}`;
    else (line = add(sheet, "text", { x: box.x, y: box.y + 0.8 * box.height, ...font })).textContent = word[0];
    top = box.top;
  }
}

function copySketch(sheet, parent) {
  for (const node of parent.childNodes) {
    if (node instanceof Text && node.parentElement) copyText(sheet, node);
    if (!(node instanceof Element) || node.matches(CONTROLS) || !isShown(node)) continue;
    const place = placeOf(node.getBoundingClientRect());
    if (node instanceof SVGElement) copyDrawing(sheet, node);
    else if (node instanceof HTMLCanvasElement) add(sheet, "image", { ...place, href: node.toDataURL() });
    else copySketch(sheet, node);
    if (node.matches(".square")) add(sheet, "rect", { ...place, fill: "none", stroke: "#c4c7cc" });
  }
}

function drawSheet({ charts, sketches }) {
  const boxes = [...charts.map((view) => view.el), ...sketches].map((each) => each.getBoundingClientRect());
  const [x, y] = ["left", "top"].map((side) => Math.min(...boxes.map((box) => box[side])) - 8);
  const [right, bottom] = ["right", "bottom"].map((side) => Math.max(...boxes.map((box) => box[side])) + 8);
  const size = { width: right - x, height: bottom - y };
  const sheet = add(new DocumentFragment(), "svg", { ...size, viewBox: `${x} ${y} ${size.width} ${size.height}` });
  add(sheet, "rect", { x, y, ...size, fill: "#fff" });
  for (const sketch of sketches) copySketch(sheet, sketch.shadowRoot);
  for (const view of charts) copyChart(sheet, view);
  // Where the file is opened, Inter may be missing, and a wider font would run out of its room.
  for (const each of sheet.querySelectorAll("[font-family]")) each.setAttribute("font-family", FONTS);
  return new XMLSerializer().serializeToString(sheet);
}

function save(figures) {
  // The file is for paper. The theme is back before the browser next paints.
  const classes = document.documentElement.classList, wasDark = classes.contains("dark");
  classes.remove("dark");
  try {
    const href = URL.createObjectURL(new Blob([drawSheet(figures)], { type: "image/svg+xml" }));
    const title = figures.charts[0]?.model.title.text || document.title;
    const name = title.toLowerCase().match(/[a-z0-9]+/g)?.slice(0, 8).join("-") ?? "figure";
    Object.assign(document.createElement("a"), { href, download: `${name}.svg` }).click();
    setTimeout(() => URL.revokeObjectURL(href), 60_000);
  } finally {
    classes.toggle("dark", wasDark);
  }
}

customElements.define("qmc-figure-tools", class extends HTMLElement {
  connectedCallback() {
    if (this.shadowRoot) return;
    const root = this.attachShadow({ mode: "open" }), { action } = this.dataset;
    const append = (tag, properties) => root.appendChild(Object.assign(document.createElement(tag), properties));
    append("style", { textContent: STYLE });
    if (action) {
      const isPinned = action == "unpin";
      const title = isPinned ? "Remove the pinned curves" : "Keep these curves, to compare with other settings";
      const button = append("button", { textContent: isPinned ? "Unpin" : "Pin", title });
      button.onclick = () => {
        // The server answers with a new button, which takes over the keyboard's focus.
        hadFocus = true;
        this.dispatchEvent(new CustomEvent("qmc-message", { detail: { stage: action }, bubbles: true, composed: true }));
      };
      if (hadFocus) requestAnimationFrame(() => button.focus({ preventScroll: true }));
    }
    hadFocus = false;
    append("button", { textContent: "Save as SVG", onclick: () => save(figuresNear(this)) });
  }
});
