// A table is written anew at each move of a slider, and stays open if the reader had opened it.
let foldsAreOpen = false;
customElements.define("qmc-fold", class extends HTMLElement {
  connectedCallback() {
    queueMicrotask(() => {
      const details = this.querySelector("details");
      if (!details) return;
      details.open = foldsAreOpen;
      details.ontoggle = () => { foldsAreOpen = details.open; };
    });
  }
});
addEventListener("beforeprint", () => document.querySelectorAll("qmc-fold details").forEach((each) => { each.open = true; }));
