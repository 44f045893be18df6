// Stepping through a trace: its chart, its table and the state at the current step.

function setUpStepper(run) {
  const slider = run.querySelector("input[type=range]");
  const rows = run.querySelector("tbody").rows;
  const names = [...run.querySelectorAll("th[data-name]")].map((heading) => heading.dataset.name);
  const last = rows.length - 1;

  function show(step) {
    slider.value = step;
    const [, rule, ...cells] = rows[step].cells;
    slider.ariaValueText = run.querySelector("output").textContent = `step ${step} of ${last}: ${rule.textContent}`;
    for (const part of run.querySelectorAll("[data-step], [data-sent]")) {
      part.classList.toggle("current", Number(part.dataset.step) === step);
      part.classList.toggle("later", Number(part.dataset.step ?? part.dataset.sent) > step);
    }
    const values = cells.map(({ className, textContent }, column) =>
      element("div", { className }, element("dt", {}, names[column]), element("dd", {}, textContent)));
    run.querySelector(".changing").replaceChildren(...values);
  }

  /** Scrolls the chart and the table, but not the page, to the current step. */
  function follow() {
    for (const current of run.querySelectorAll(".band.current, tr.current")) {
      const pane = current.closest(".scrolls");
      const offset = current.getBoundingClientRect().top - pane.getBoundingClientRect().top;
      if (offset < 50 || offset > pane.clientHeight - 40) pane.scrollTop += offset - pane.clientHeight / 2;
    }
  }

  function go(step) {
    show(Math.min(Math.max(step, 0), last));
    follow();
  }

  // After the last step of a cycle comes its first.
  const next = () => (slider.valueAsNumber === last ? Number(run.dataset.loop ?? last) : slider.valueAsNumber) + 1;
  const move = (name) => go({ first: 0, back: slider.valueAsNumber - 1, next: next(), last }[name]);
  slider.addEventListener("input", () => go(slider.valueAsNumber));
  run.addEventListener("click", ({ target }) => {
    const part = target.closest("[data-step]");
    if (target.dataset.go) move(target.dataset.go);
    else if (part) show(Number(part.dataset.step));
  });
  run.querySelector(".stepper").addEventListener("keydown", (event) => {
    const name = { Home: "first", ArrowLeft: "back", ArrowRight: "next", End: "last" }[event.key];
    if (name && !event.altKey) {
      event.preventDefault();
      move(name);
    }
  });
  show(last);
}

document.querySelectorAll(".run").forEach(setUpStepper);
