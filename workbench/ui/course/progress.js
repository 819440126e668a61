// What the student has done, kept in this browser: the chosen path, the finished lessons, first tries, and the last step.
const PROGRESS = "qmc-workbench-progress";
let unsaved = {}, openLesson = null;

function progress() {
  let stored = unsaved;
  try { stored = JSON.parse(localStorage.getItem(PROGRESS)) ?? unsaved; } catch {}  // Storage may be switched off.
  const done = Array.isArray(stored.done) ? stored.done : [];
  return { version: 1, path: stored.path, at: stored.at ?? {}, done, firstTries: stored.firstTries ?? {} };
}

function record(changes) {
  unsaved = { ...progress(), ...changes };
  try { localStorage.setItem(PROGRESS, JSON.stringify(unsaved)); } catch {}
  dispatchEvent(new Event("qmc-progress"));
}

// An element that shows the progress. It also follows other tabs, and a return by the browser's Back button.
class Follower extends HTMLElement {
  connectedCallback() {
    this.listening = new AbortController();
    for (const kind of ["qmc-progress", "storage", "pageshow", "DOMContentLoaded"]) {
      addEventListener(kind, () => this.show(progress()), { signal: this.listening.signal });
    }
    this.onclick = ({ target }) => {
      const path = target.closest("a")?.closest("[data-path]")?.dataset.path;
      if (path) record({ path });
    };
    if (document.readyState != "loading") queueMicrotask(() => this.show(progress()));
  }

  disconnectedCallback() { this.listening.abort(); }
}

// Links to lessons, with a tick on each finished one and a mark on the open one.
customElements.define("qmc-outline", class extends Follower {
  show({ done }) {
    for (const link of this.querySelectorAll("a[data-lesson]")) {
      const isDone = done.includes(link.dataset.lesson);
      link.classList.toggle("done", isDone);
      link.ariaDescription = isDone ? "finished" : null;
      link.ariaCurrent = link.dataset.lesson == openLesson ? "page" : null;
    }
  }
});

// The buttons of the home page: Start for a newcomer, and afterwards Continue.
customElements.define("qmc-ways", class extends Follower {
  show({ path, done, at }) {
    const paths = JSON.parse(this.dataset.paths), [resume, ...starts] = this.querySelectorAll("a");
    const left = (name) => (paths[name] ?? []).filter((lesson) => !done.includes(lesson.name));
    const known = Object.values(paths).flat(), chosen = path in paths ? path : "full";
    const hasBegun = known.some((lesson) => lesson.name == at.lesson || done.includes(lesson.name));
    const way = left(chosen).length ? chosen : "full";
    const unfinished = known.find((lesson) => lesson.name == at.lesson && !done.includes(lesson.name));
    const next = unfinished ?? left(way)[0];
    resume.hidden = !(hasBegun && next);
    if (!resume.hidden) {
      resume.href = next.steps[next == unfinished ? at.step - 1 : 0] ?? next.steps[0];
      resume.dataset.path = way;
      resume.textContent = `Continue${way == chosen ? "" : " with the full course"}: ${next.title}`;
    }
    starts.forEach((link, k) => {
      link.classList.toggle("filled", resume.hidden && !k);
      link.hidden = !resume.hidden && (link.dataset.path == way || !left(link.dataset.path).length);
    });
    const [state, forget] = this.querySelector(".help").children, count = paths[chosen].length;
    const name = chosen == "short" ? "the short path" : "the course", finished = count - left(chosen).length;
    state.textContent = hasBegun ? `${finished} of the ${count} lessons of ${name} are done.` : state.dataset.welcome;
    Object.assign(this.querySelector(".finished"), { hidden: finished < count, textContent: `✓ You have finished ${name}. Well done.` });
    forget.hidden = !hasBegun;
    forget.onclick = () => confirm("Clear all your ticks?") && record({ path: null, done: [], at: {}, firstTries: {} });
  }
});
