// A table or the code is written anew at each move of a slider, and stays open if the reader had opened it.
const openFolds = {};
customElements.define("qmc-fold", class extends HTMLElement {
  connectedCallback() {
    queueMicrotask(() => {
      const details = this.querySelector("details");
      if (!details) return;
      const title = details.querySelector("summary").textContent;
      details.open = openFolds[title];
      details.ontoggle = () => { openFolds[title] = details.open; };
    });
  }
});
addEventListener("beforeprint", () => document.querySelectorAll("qmc-fold details").forEach((each) => { each.open = true; }));
