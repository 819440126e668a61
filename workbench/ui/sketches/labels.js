// Some of Panel's widgets lack the names that a screen reader needs. This element mends the widgets beside it.
const MENDS = [
  [".bk-spin-btn-down", "aria-label", "Decrease"],
  [".bk-spin-btn-up", "aria-label", "Increase"],
  [".choices__list--multiple [aria-selected]", "aria-selected", null],
  ["button.first", "aria-label", "First point"],
  ["button.previous", "aria-label", "Previous point"],
  ["button.pause", "aria-label", "Pause"],
  ["button.play", "aria-label", "Play"],
  ["button.next", "aria-label", "Next point"],
  ["input[type=range]:not([aria-label]):not([aria-labelledby])", "aria-label", "Points played"],
];
const watched = new WeakSet();

function mend(root) {
  for (const [selector, name, value] of MENDS) {
    for (const each of root.querySelectorAll(selector)) value ? each.setAttribute(name, value) : each.removeAttribute(name);
  }
  for (const each of root.querySelectorAll("*")) if (each.shadowRoot) mend(each.shadowRoot);
  if (!watched.has(root)) new MutationObserver(() => mend(root)).observe(root, { childList: true, subtree: true });
  watched.add(root);
}

customElements.define("qmc-labels", class extends HTMLElement {
  connectedCallback() {
    const column = this.getRootNode().host?.getRootNode();
    if (column instanceof ShadowRoot) mend(column);
  }
});
