// The heat map's filters, zoom, keyboard and pointer.

const [grid, conjunctSearch, ruleSearch, failuresOnly, zoom] =
  ["grid", "conjunct-search", "rule-search", "failures-only", "zoom"].map((id) => document.getElementById(id));
const view = { rows: [], columns: [], cursor: null, failingRows: new Set(), failingColumns: new Set() };
const isTrouble = (row, column) => "fu".includes(markOf(row, column));
const clamp = (value, low, high) => Math.max(low, Math.min(value, high));

let isPaintDue = false;
function repaint() {
  if (isPaintDue) return;
  isPaintDue = true;
  requestAnimationFrame(() => {
    isPaintDue = false;
    new Painter(grid, view).paint();
  });
}

function layOut() {
  const frame = document.querySelector(".matrix");
  const above = frame.getBoundingClientRect().top + scrollY;
  frame.style.setProperty("--matrix-height", `${Math.max(innerHeight - above - 54, 520)}px`);
  const room = (names, most) => Math.round(Math.min(names.reduce((n, name) => Math.max(n, name.length), 0) * CHARACTER + 14, most));
  view.left = room(view.rows.map((row) => rowNames[row]), grid.clientWidth / 4);
  view.top = room(view.columns.map((column) => matrix.columns[column].name), grid.clientHeight / 4);
  const across = (grid.clientWidth - view.left - 4) / Math.max(view.columns.length, 1);
  const down = (grid.clientHeight - view.top - 4) / Math.max(view.rows.length, 1);
  [view.cellWidth, view.cellHeight] = {
    fit: [clamp(Math.floor(across), GLYPH, 22), clamp(Math.floor(down), 13, 22)],
    large: [22, 22],
    whole: [across, down].map((size) => (size < GLYPH ? size : Math.min(Math.floor(size), 22))),
  }[zoom.value];
  const extent = document.getElementById("extent").style;
  extent.width = `max(100%, ${view.left + view.columns.length * view.cellWidth + 3}px)`;
  extent.height = `max(100%, ${view.top + view.rows.length * view.cellHeight + 3}px)`;
  repaint();
}

/** Moves the cursor to a position among the rows and columns shown, and scrolls to it. */
function moveTo(down, across) {
  if (!view.rows.length || !view.columns.length) return;
  view.cursor = { down: clamp(down, 0, view.rows.length - 1), across: clamp(across, 0, view.columns.length - 1) };
  const [x, y] = [view.cursor.across * view.cellWidth, view.cursor.down * view.cellHeight];
  grid.scrollLeft = clamp(grid.scrollLeft, x + view.cellWidth + view.left + 3 - grid.clientWidth, x);
  grid.scrollTop = clamp(grid.scrollTop, y + view.cellHeight + view.top + 3 - grid.clientHeight, y);
  showCell(view.rows[view.cursor.down], view.columns[view.cursor.across], select);
  repaint();
}

/** As `moveTo`, for a cell that may be far away: if it has to scroll, it puts the cell in the middle. */
function jumpTo(down, across) {
  const scrolled = grid.scrollTop;
  moveTo(down, across);
  if (grid.scrollTop !== scrolled) grid.scrollTop = down * view.cellHeight - (grid.clientHeight - view.top) / 2;
}

/** Moves to a cell, and drops the filters if they hide it. */
function select(row, column) {
  if (!view.rows.includes(row)) {
    [conjunctSearch.value, failuresOnly.checked] = ["", false];
    filter();
  }
  jumpTo(view.rows.indexOf(row), view.columns.indexOf(column));
  grid.focus();
}

/** Moves to the next cell shown that fails or is unknown, in reading order or against it. */
function seekTrouble(direction, skip = 1) {
  if (!view.cursor) return;
  const [width, count] = [view.columns.length, view.rows.length * view.columns.length];
  for (let distance = skip; distance < count; distance++) {
    const at = (view.cursor.down * width + view.cursor.across + direction * distance + count) % count;
    const [down, across] = [Math.floor(at / width), at % width];
    if (isTrouble(view.rows[down], view.columns[across])) return jumpTo(down, across);
  }
}

function filter() {
  const [oldRow, oldColumn] = view.cursor ? [view.rows[view.cursor.down], view.columns[view.cursor.across]] : [1, 1];
  const matching = (input, texts) => {
    const words = input.value.toLowerCase().split(/\s+/);
    return [...texts.keys()].filter((at) => words.every((word) => texts[at].toLowerCase().includes(word)));
  };
  const rowTexts = [rowNames[0], ...matrix.conjuncts.map(({ name, doc, source }) => `${name} ${doc} ${source}`)];
  const [rows, columns] = [matching(conjunctSearch, rowTexts), matching(ruleSearch, matrix.columns.map(({ name }) => name))];
  view.rows = failuresOnly.checked ? rows.filter((row) => columns.some((column) => isTrouble(row, column))) : rows;
  view.columns = failuresOnly.checked ? columns.filter((column) => rows.some((row) => isTrouble(row, column))) : columns;
  const count = (shown, all, noun) => `${shown.filter((at) => at > 0).length} of ${all.length - 1} ${noun}`;
  document.getElementById("shown").textContent = view.rows.length && view.columns.length
    ? `${count(view.rows, rowNames, "conjuncts")} × ${count(view.columns, matrix.columns, "rule instances")}.`
    : "No cell matches.";
  view.cursor = null;
  [...document.getElementById("cell").children].forEach((part) => part.replaceChildren());
  layOut();
  moveTo(view.rows.indexOf(oldRow), view.columns.indexOf(oldColumn));
  if (failuresOnly.checked) seekTrouble(1, 0);
}

/** The position of the cell under the pointer, if there is one. */
function pointedAt({ offsetX, offsetY }) {
  const across = Math.floor((offsetX - view.left + grid.scrollLeft) / view.cellWidth);
  const down = Math.floor((offsetY - view.top + grid.scrollTop) / view.cellHeight);
  const isInside = offsetX >= view.left && offsetY >= view.top && across < view.columns.length && down < view.rows.length;
  return isInside ? { down, across } : null;
}

function onKey(event) {
  if (!view.cursor || event.altKey) return;
  const { down, across } = view.cursor;
  const page = Math.max(1, Math.floor((grid.clientHeight - view.top) / view.cellHeight) - 1);
  const target = {
    ArrowUp: [down - 1, across], ArrowDown: [down + 1, across], ArrowLeft: [down, across - 1], ArrowRight: [down, across + 1],
    PageUp: [down - page, across], PageDown: [down + page, across],
    Home: [event.ctrlKey ? 0 : down, 0], End: [event.ctrlKey ? Infinity : down, Infinity],
  }[event.key];
  const direction = !event.ctrlKey && !event.metaKey && { n: 1, p: -1 }[event.key.toLowerCase()];
  if (target) moveTo(...target);
  else if (direction) seekTrouble(direction);
  else if (event.key === "Enter") document.getElementById("cell").focus();
  else return;
  event.preventDefault();
}

/** The legend counts conjuncts × rule instances, as the summary does. */
function drawLegend() {
  const counts = Object.fromEntries(Object.keys(MARKS).map((mark) => [mark, 0]));
  matrix.columns.slice(1).forEach(({ marks }) => [...marks.slice(1)].forEach((mark) => counts[mark]++));
  const items = Object.entries(MARKS).filter(([mark]) => mark !== "-" || counts[mark] > 0).map(([mark, { word }]) =>
    element("span", {}, tile(mark, 14, 14, palette()), `${word} ${counts[mark].toLocaleString("en")}`));
  document.getElementById("legend").replaceChildren(...items);
}

function setUpHeatMap() {
  matrix.columns.forEach(({ marks }, column) => {
    for (let row = marks.indexOf("f"); row >= 0; row = marks.indexOf("f", row + 1)) {
      view.failingRows.add(row);
      view.failingColumns.add(column);
    }
  });
  const canvas = grid.querySelector("canvas");
  canvas.addEventListener("click", (event) => {
    const cell = pointedAt(event);
    if (cell) moveTo(cell.down, cell.across);
  });
  canvas.addEventListener("pointermove", (event) => {
    const cell = pointedAt(event);
    const [row, column] = [view.rows[cell?.down], view.columns[cell?.across]];
    canvas.title = cell ? `${rowNames[row]} × ${matrix.columns[column].name}: ${MARKS[markOf(row, column)].word}` : "";
  });
  grid.addEventListener("keydown", onKey);
  grid.addEventListener("scroll", repaint);
  [conjunctSearch, ruleSearch, failuresOnly, zoom].forEach((control) => control.addEventListener("input", filter));
  const nextFailure = document.getElementById("next-failure");
  nextFailure.addEventListener("click", () => seekTrouble(1));
  nextFailure.hidden = !matrix.columns.some(({ marks }) => /[fu]/.test(marks));
  addEventListener("resize", layOut);
  matchMedia("(prefers-color-scheme: dark)").addEventListener("change", () => [drawLegend(), repaint()]);
  drawLegend();
  filter();
  seekTrouble(1, 0);
}

setUpHeatMap();
