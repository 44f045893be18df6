// The panel about one cell of the matrix. Row 0 is the safety checks, and column 0 is initiation.

const matrix = JSON.parse(document.getElementById("matrix-data").textContent);
const rowNames = ["(safety checks)", ...matrix.conjuncts.map((conjunct) => conjunct.name)];
const markOf = (row, column) => matrix.columns[column].marks[row];

const MARKS = {
  h: { word: "holds", tone: "good" },
  c: { word: "cached", tone: "good" },
  f: { word: "fails", tone: "bad" },
  u: { word: "unknown", tone: "unsure" },
  "-": { word: "not checked", tone: "plain" },
};

const paragraph = (...text) => element("p", {}, ...text);

function declarationParts(title, { name, doc, place, source }) {
  const heading = element("h3", {}, `${title} ${name} `, element("small", {}, place));
  return [heading, ...(doc ? [paragraph(doc)] : []), element("pre", {}, source)];
}

function proofParts([assumesGoal, gaps], row, column, select) {
  if (column === 0) return [paragraph(row === 0 ? "No start fails a safety check." : "Every initial state meets it.")];
  let premiseRow = 1;
  const premises = gaps.map((gap) => (premiseRow += gap)).filter((premise) => premise !== row || !assumesGoal);
  const buttons = premises.map((premise) => element("button", { onclick: () => select(premise, column) }, rowNames[premise]));
  const other = assumesGoal && row > 0 ? "other " : "";
  const sentence = premises.length
    ? `Its proof used ${premises.length} ${other}conjunct${premises.length === 1 ? "" : "s"}:`
    : `Its proof used no ${other}conjunct.`;
  return [paragraph(sentence), element("div", { className: "premises" }, ...buttons)];
}

function stateTable(ids, { before, after }) {
  const rows = ids.map((id) => {
    const [name, byDefault] = matrix.components[id];
    const change = id in after ? [" ", element("span", { className: "changed" }, `→ ${after[id]}`)] : [];
    return element("tr", {}, element("th", {}, name), element("td", {}, before[id] ?? byDefault, ...change));
  });
  return element("table", {}, element("tbody", {}, ...rows));
}

function counterexampleParts(witness, column) {
  const { matters, after, fault, part, account } = witness;
  const all = [...matrix.components.keys()];
  const comesFirst = (id) => !matters || matters.includes(id) || id in after;
  const rest = all.filter((id) => !comesFirst(id));
  const origin = column > 0 ? "A state that meets every conjunct but need not be reachable, and what the step changes:" : "An initial state:";
  return [
    element("h3", {}, "Counterexample"),
    ...(fault ? [paragraph(element("b", {}, fault))] : []),
    ...(part ? [element("pre", {}, part)] : []),
    paragraph(origin),
    stateTable(all.filter(comesFirst), witness),
    ...(rest.length ? [element("details", {}, element("summary", {}, "The rest of the state"), stateTable(rest, witness))] : []),
    ...(account ? [element("h3", {}, "Diagnosis"), element("pre", {}, account)] : []),
  ];
}

function evidenceParts(row, column, select) {
  const mark = markOf(row, column);
  const evidence = matrix.evidence[matrix.columns[column].evidence[row] - 1];
  if (mark === "-") return [paragraph("This cell was outside the selection.")];
  if (mark === "u") return [paragraph(`Undecided: ${matrix.reason ?? "no reason is known"}.`)];
  if (evidence) return mark === "f" ? counterexampleParts(evidence, column) : proofParts(evidence, row, column, select);
  const rule = matrix.rules[matrix.columns[column].rule];
  const flags = [rule && `--rule ${rule.name}`, row > 0 && `--conjunct ${rowNames[row]}`].filter(Boolean).join(" ");
  const what = mark === "f" ? "counterexample" : "proof";
  return [paragraph(`Its ${what} was left out to keep this page small. To see it, run again with `, element("code", {}, flags))];
}

/** Fills the panel. `select(row, column)` moves to another cell. */
function showCell(row, column, select) {
  const panel = document.getElementById("cell");
  const { word, tone } = MARKS[markOf(row, column)];
  const [conjunct, rule] = [matrix.conjuncts[row - 1], matrix.rules[matrix.columns[column].rule]];
  const badge = element("span", { className: `badge ${tone}` }, word);
  panel.firstElementChild.replaceChildren(badge, ` ${rowNames[row]} × ${matrix.columns[column].name}`);
  panel.lastElementChild.replaceChildren(
    ...evidenceParts(row, column, select),
    ...(conjunct ? declarationParts(conjunct.isProperty ? "Property" : "Invariant", conjunct) : []),
    ...(rule ? declarationParts("Rule", rule) : []),
  );
}
