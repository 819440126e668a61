// The dark theme and the projector's mode are the browser's affair alone. Both are kept in the address and in links,
// and the theme is remembered for the next visit.
const MODES = { dark: ["theme", "dark"], projector: ["projector", "on"] }, modes = document.documentElement.classList;
const THEME = "qmc-workbench-theme";

function withModes(address) {
  const url = new URL(address, location.href);
  for (const [mode, [name, value]] of Object.entries(MODES)) {
    if (modes.contains(mode)) url.searchParams.set(name, value);
    else if (url.searchParams.has(name)) url.searchParams.delete(name);
  }
  return url.href;
}

function restyle() {
  for (const button of document.querySelectorAll("[data-mode]")) button.ariaPressed = modes.contains(button.dataset.mode);
  for (const view of window.Bokeh?.index?.all_views() ?? []) view.request_repaint?.();
  dispatchEvent(new Event("qmc-restyle"));
}

function toggleMode(mode) {
  modes.toggle(mode);
  try { if (mode == "dark") localStorage.setItem(THEME, modes.contains(mode) ? "dark" : "light"); } catch {}
  history.replaceState(null, "", withModes(location.href));
  restyle();
}

for (const [mode, [name, value]] of Object.entries(MODES)) {
  modes.toggle(mode, new URLSearchParams(location.search).get(name) == value);
}
try { if (localStorage.getItem(THEME) == "dark") modes.add("dark"); } catch {}  // Storage may be switched off.
for (const kind of ["pointerdown", "click"]) addEventListener(kind, (event) => {
  const link = event.composedPath().find((each) => each instanceof HTMLAnchorElement);
  if (link?.protocol == location.protocol && link.host == location.host) link.href = withModes(link.href);
}, true);
addEventListener("DOMContentLoaded", restyle);
// A canvas does not wait for its font.
document.fonts.load("1em Inter");
