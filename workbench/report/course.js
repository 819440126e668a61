// A static lesson shows one step at a time, and the fragment of the address says which.
const steps = [...document.querySelectorAll(".lesson-step")], pictures = [...document.querySelectorAll(".picture")];
const firstPictures = pictures.map((picture) => picture.innerHTML);
const openPlace = () => Math.max(steps.findIndex((_, k) => location.hash == `#step-${k + 1}`), 0);

function showPicture() {
  const place = openPlace(), meanwhile = steps[place].dataset.picture;
  const waits = meanwhile != "shown" && steps[place].firstChild.classList.contains("asking");
  const shown = !waits ? place : meanwhile == "previous" ? place - 1 : -1;
  pictures.forEach((picture, k) => { picture.hidden = k != shown; picture.classList.toggle("is-held", waits); });
  document.querySelector(".held").hidden = !waits || shown < 0;
  document.querySelector(".veil").hidden = shown >= 0;
  window.draw?.();
}

function showStep() {
  steps.forEach((step, k) => { step.hidden = k != openPlace(); });
  showPicture();
}

showStep();
addEventListener("hashchange", () => {
  showStep();
  steps[openPlace()].firstChild.open();
  document.querySelector(".text").scrollTop = 0;
});
addEventListener("qmc-message", ({ detail }) => {
  if (detail.answered) showPicture();
  if (detail.read) detail.value = JSON.parse(pictures[openPlace()].querySelector(".frame:not([hidden])").dataset.setting);
  if (detail.settings && "wasAskedFor" in detail) showSetting(Object.values(detail.settings)[0]);
});

function showSetting(text) {
  const picture = pictures[openPlace()], input = picture.querySelector(".slider input");
  const values = [...picture.querySelectorAll(".frame")].map((frame) => JSON.parse(frame.dataset.setting));
  input.value = values.findIndex((value) => value == text);
  input.dispatchEvent(new Event("input", { bubbles: true }));
}

addEventListener("click", ({ target }) => {
  if (!target.matches(".reset")) return;
  const picture = target.closest(".picture");
  picture.innerHTML = firstPictures[pictures.indexOf(picture)];
  picture.querySelector(".reset").focus();
  draw();
});
