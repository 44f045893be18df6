// The list of results: its search and its filter.

/** An element with the given properties and children. Strings among the children become text, never markup. */
function element(tag, properties, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

function setUpEntries() {
  const search = document.getElementById("entry-search");
  const failuresOnly = document.getElementById("entry-failures");
  const entries = [...document.querySelectorAll(".entry")];
  const words = (entry) => [...entry.querySelectorAll(":scope > summary, .note, h2")].map((part) => part.textContent);
  const texts = entries.map((entry) => words(entry).join(" ").toLowerCase());

  function filter() {
    const query = search.value.trim().toLowerCase();
    entries.forEach((entry, at) => {
      const failed = ["bad", "unsure"].includes(entry.dataset.tone);
      entry.hidden = !texts[at].includes(query) || (failuresOnly.checked && !failed);
    });
    const shown = entries.filter((entry) => !entry.hidden).length;
    document.getElementById("entry-count").textContent = `${shown} of ${entries.length}`;
  }

  search.addEventListener("input", filter);
  failuresOnly.addEventListener("change", filter);
  filter();
}

if (document.getElementById("entry-search")) setUpEntries();

document.addEventListener("keydown", (event) => {
  const search = document.querySelector("input[type=search]");
  if (event.key === "/" && search && event.target.type !== "search") {
    event.preventDefault();
    search.focus();
  }
});
