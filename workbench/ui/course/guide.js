// A step of a lesson: it judges the answer to its question, and leads on along the student's path.
const FRACTIONS = { "½": "1/2", "⅓": "1/3", "⅔": "2/3", "¼": "1/4", "¾": "3/4", "⅛": "1/8" };
let wasLedHere = false;

// Whoever hears a message may write a reply into it.
function send(element, detail) {
  element.dispatchEvent(new CustomEvent("qmc-message", { detail, bubbles: true, composed: true }));
  return detail;
}

// Such as 0.25, 0,25, 1/4, 1½, 1,024, 2^10, 25 % and 2.5e-1. Anything else is NaN.
function readNumber(typed) {
  const text = typed.replace(/\s|%$|times$|×$/g, "").replace("−", "-"), mixed = text.match(/^(\d*)([½⅓⅔¼¾⅛])$/);
  if (mixed) return +mixed[1] + readNumber(FRACTIONS[mixed[2]]);
  for (const [sign, combine] of [["/", (a, b) => a / b], [/[×*x]/, (a, b) => a * b], ["^", Math.pow]]) {
    const parts = text.split(sign);
    if (parts.length == 2) return combine(...parts.map(readNumber));
  }
  const plain = /^-?[1-9]\d{0,2}(,\d{3})+(\.\d*)?$/.test(text) ? text.replaceAll(",", "") : text.replace(",", ".");
  return plain ? +plain : NaN;
}

// A link to a step of the same page needs no loading, if the page can open it.
function leadOn(event) {
  const link = event.target.closest("a[data-go]");
  if (!link || event.ctrlKey || event.metaKey || event.shiftKey) return;
  wasLedHere = true;
  if (send(link, { go: JSON.parse(link.dataset.go) }).isHeard) event.preventDefault();
}

customElements.define("qmc-links", class extends HTMLElement {
  connectedCallback() { this.onclick = leadOn; }
});

customElements.define("qmc-step", class extends HTMLElement {
  connectedCallback() {
    if (document.readyState == "loading") addEventListener("DOMContentLoaded", () => this.prepare());
    else queueMicrotask(() => this.prepare());
  }

  prepare() {
    this.onclick = leadOn;
    this.form = this.querySelector(".question");
    if (this.form) {
      this.answers = [...this.form.querySelectorAll("template")];
      this.choices = [...this.form.querySelectorAll(".choice")];
      this.form.onsubmit = (event) => { event.preventDefault(); this.judge(event.submitter); };
      for (const button of this.querySelectorAll(".skip, .again button")) button.onclick = () => this.giveAway();
    }
    if (!this.closest("[hidden]")) this.open();
  }

  open() {
    const parts = [...this.querySelectorAll("[data-on-path]")], paths = parts.map((part) => part.dataset.onPath);
    const path = [progress().path, "full", ...paths].find((name) => paths.includes(name));
    for (const part of parts) part.hidden = part.dataset.onPath != path;
    openLesson = this.dataset.lesson;
    if (path == "full" && "last" in this.dataset) this.passFinishedLessons();
    this.save();
    // A clicker's keys turn the steps on a projector.
    window.onkeydown = "framed" in this.dataset ? (event) => this.turn(event) : window.onkeydown;
    if (!wasLedHere) return;
    wasLedHere = false;
    if ("framed" in this.dataset) scrollTo(0, 0);
    // The pane that holds this step is hidden for a moment while it takes its new text.
    requestAnimationFrame(() => {
      (this.getRootNode().host ?? this.parentElement).scrollTop = 0;
      this.querySelector("h1").focus({ preventScroll: true });
    });
  }

  // After the short path, the full course need not repeat its lessons. Whoever is reading again takes them in order.
  passFinishedLessons() {
    const { done } = progress(), next = this.querySelector(".next:not([hidden])");
    const lessons = [...document.querySelectorAll(".contents section:not([data-path]) a")];
    const later = lessons.slice(lessons.findIndex((link) => link.dataset.lesson == openLesson) + 1);
    const fresh = later.find((link) => !done.includes(link.dataset.lesson));
    if (done.includes(openLesson) || !fresh || fresh == later[0] || !("framed" in this.dataset)) return;
    Object.assign(next, { href: fresh.href }).removeAttribute("data-go");
    next.firstChild.textContent = "Next new lesson";
    next.querySelector("small").textContent = fresh.textContent;
  }

  turn(event) {
    const wanted = { PageDown: ".skip, .next", PageUp: ".back" }[event.key];
    if (!wanted || !document.documentElement.classList.contains("projector")) return;
    event.preventDefault();
    [...this.querySelectorAll(wanted)].find((each) => each.checkVisibility())?.click();
  }

  save() {
    const { lesson, step } = this.dataset, isDone = "last" in this.dataset && !this.classList.contains("asking");
    record({ at: { lesson, step: +step }, done: [...new Set([...progress().done, ...(isDone ? [lesson] : [])])] });
    const tries = Object.entries(progress().firstTries[lesson] ?? {}), score = this.querySelector(".score");
    if (!score || tries.length < score.dataset.questions) return;
    const missed = tries.filter(([, wasRight]) => !wasRight).map(([number]) => number);
    score.textContent = `You had ${tries.length - missed.length} of ${tries.length} right at the first try` +
      (missed.length ? `, and missed step${missed.length > 1 ? "s" : ""} ${new Intl.ListFormat("en-GB").format(missed)}.` : ".");
  }

  // Only the first answer of each visit to a step counts.
  count(isRight) {
    if (this.isCounted) return;
    this.isCounted = true;
    const { firstTries } = progress(), { lesson, step } = this.dataset;
    record({ firstTries: { ...firstTries, [lesson]: { ...firstTries[lesson], [step]: isRight } } });
  }

  judge(pressed) {
    let answer = this.answers[this.choices.indexOf(pressed)];
    if (!answer) {
      const input = this.form.querySelector("input");
      const value = input ? readNumber(input.value) : send(this, { read: true }).value;
      if (input && !Number.isFinite(value)) return this.reply("", "Type a number, such as 12, 0.5 or 1/4.");
      const covers = (span) => Array.isArray(span)
        ? (span[0] ?? -Infinity) <= value && value <= (span[1] ?? Infinity) : span == "otherwise" || span == `${value}`.toLowerCase();
      answer = this.answers.find((each) => JSON.parse(each.dataset.covers).some(covers));
    }
    const isRight = answer && "right" in answer.dataset;
    this.count(!!isRight);
    if (this.choices.length) pressed.classList.add(isRight ? "right" : "wrong");
    this.form.classList.toggle("solved", !!isRight);
    this.reply(isRight ? "right" : "wrong", isRight ? "Right." : "Not quite.", answer);
    // A prediction, right or wrong, earns the picture. With the picture in sight, the student can try again.
    if (isRight || "waits" in this.dataset) this.reveal();
  }

  giveAway() {
    const place = this.answers.findIndex((each) => "right" in each.dataset), answer = this.answers[place];
    this.choices[place]?.classList.add("right");
    this.form.classList.add("solved");
    this.count(false);
    this.reply("", this.form.dataset.answer, answer);
    if (this.form.dataset.settings != "{}") send(this, { settings: JSON.parse(this.form.dataset.settings), wasAskedFor: true });
    this.reveal();
    this.querySelector(".next:not([hidden])").focus({ preventScroll: true });
  }

  reply(verdict, words, answer) {
    const box = this.form.querySelector(".reply"), head = Object.assign(document.createElement("b"), { textContent: words });
    box.className = `reply ${verdict}`;
    box.replaceChildren(...(words ? [head] : []), ...(answer ? [answer.content.cloneNode(true)] : []));
    box.scrollIntoView({ block: "nearest" });
  }

  reveal() {
    if (!this.classList.contains("asking")) return;
    this.classList.remove("asking");
    this.save();
    send(this, { answered: true });
    if (innerWidth > 900) (this.querySelector(".ending") ?? this.querySelector(".sequel")).scrollIntoView({ block: "nearest", behavior: "smooth" });
  }
});
