// Draws the part of the matrix that is in view, so that the cost does not grow with the matrix.
//
// A view has the `rows` and `columns` that pass the filters, the `cellWidth` and `cellHeight`, the room for labels
// (`left`, `top`), and the `cursor` as positions among those rows and columns.

const LABEL_FONT = '11px ui-monospace, Menlo, Consolas, "DejaVu Sans Mono", monospace';
const CHARACTER = 6.65;
/** The least room for a line of text, and for a glyph. */
const [LINE, GLYPH] = [10, 5];

function palette() {
  const style = getComputedStyle(document.documentElement);
  const names = { h: "holds", c: "cached", f: "fails", u: "unknown", "-": "card" };
  for (const name of ["ink", "quiet", "card", "current", "bad", "accent"]) names[name] = name;
  return Object.fromEntries(Object.entries(names).map(([key, name]) => [key, style.getPropertyValue(`--${name}`)]));
}

function sizedContext(canvas, width, height) {
  [canvas.width, canvas.height] = [width, height].map((length) => Math.max(1, Math.round(length * devicePixelRatio)));
  const context = canvas.getContext("2d");
  context.scale(devicePixelRatio, devicePixelRatio);
  return context;
}

/** One cell. Each mark has its own pattern: plain, a dot, a cross, stripes, or nothing. */
function tile(mark, width, height, colours) {
  const canvas = element("canvas", {});
  const context = sizedContext(canvas, width, height);
  const [x, y, dx, dy] = [width / 2, height / 2, Math.min(width / 2 - 0.5, 4), Math.min(height / 2 - 1, 4)];
  context.fillStyle = colours[mark];
  context.fillRect(0, 0, width, height);
  const strokes = {
    c: [[x - dx / 3, y, x + dx / 3, y]],
    f: [[x - dx, y - dy, x + dx, y + dy], [x - dx, y + dy, x + dx, y - dy]],
    u: Array.from({ length: Math.ceil((width + height) / 4) }, (_, n) => [0, 4 * n + 2, 4 * n + 2, 0]),
  };
  context.strokeStyle = { c: colours.quiet, f: colours.card, u: "#4d3400" }[mark] ?? "transparent";
  context.lineWidth = { c: dx / 1.5, f: dx / 2.5 }[mark] ?? 0.8;
  for (const [x0, y0, x1, y1] of strokes[mark] ?? []) {
    context.moveTo(x0, y0);
    context.lineTo(x1, y1);
  }
  context.stroke();
  return canvas;
}

function shortened(text, room) {
  const most = Math.floor(room / CHARACTER);
  return text.length <= most ? text : `${text.slice(0, Math.ceil(most / 2) - 1)}…${text.slice(-Math.floor(most / 2))}`;
}

/** The positions from which `count` things of one size are in view, and before which. */
function inView(scrolled, room, size, count) {
  return [Math.floor(scrolled / size), Math.min(count, Math.ceil((scrolled + room) / size))];
}

class Painter {
  constructor(grid, view) {
    const canvas = grid.querySelector("canvas");
    const [width, height] = [grid.clientWidth, grid.clientHeight];
    Object.assign(canvas.style, { width: `${width}px`, height: `${height}px` });
    Object.assign(this, { view, width, height, colours: palette(), context: sizedContext(canvas, width, height) });
    this.x = (position) => view.left + position * view.cellWidth - grid.scrollLeft;
    this.y = (position) => view.top + position * view.cellHeight - grid.scrollTop;
    this.rows = inView(grid.scrollTop, height - view.top, view.cellHeight, view.rows.length);
    this.columns = inView(grid.scrollLeft, width - view.left, view.cellWidth, view.columns.length);
    Object.assign(this.context, { font: LABEL_FONT, textBaseline: "middle" });
  }

  paint() {
    const { view, width, height } = this;
    const isTiny = Math.min(view.cellWidth, view.cellHeight) < GLYPH;
    this.within(view.left, view.top, width, height, () => (isTiny ? this.specks() : this.tiles()));
    if (view.cursor) this.within(view.left - 3, view.top - 3, width, height, () => this.cursor());
    if (view.cellHeight >= LINE) this.within(0, view.top, view.left, height, () => this.rowLabels());
    this.within(view.left, 0, width, view.top, () => this.columnLabels());
  }

  within(x, y, width, height, draw) {
    this.context.save();
    this.context.beginPath();
    this.context.rect(x, y, width, height);
    this.context.clip();
    draw();
    this.context.restore();
  }

  fill(colour, ...rectangle) {
    this.context.fillStyle = this.colours[colour];
    this.context.fillRect(...rectangle);
  }

  forEachCell(draw) {
    for (let across = this.columns[0]; across < this.columns[1]; across++) {
      const { marks } = matrix.columns[this.view.columns[across]];
      for (let down = this.rows[0]; down < this.rows[1]; down++) draw(marks[this.view.rows[down]], across, down);
    }
  }

  tiles() {
    const [width, height] = [this.view.cellWidth - 1, this.view.cellHeight - 1];
    const tiles = Object.fromEntries(Object.keys(MARKS).map((mark) => [mark, tile(mark, width, height, this.colours)]));
    this.forEachCell((mark, across, down) => this.context.drawImage(tiles[mark], this.x(across), this.y(down), width, height));
  }

  /** Cells too small for a pattern. Those that do not hold are drawn last and larger, so that none is lost. */
  specks() {
    const { cellWidth, cellHeight } = this.view;
    const trouble = [];
    let run = null;
    const endRun = () => run && this.fill(run.mark, this.x(run.across), this.y(run.down), cellWidth, run.length * cellHeight);
    this.forEachCell((mark, across, down) => {
      if (run?.mark !== mark || run.across !== across) {
        endRun();
        run = { mark, across, down, length: 0 };
        if ("fu".includes(mark)) trouble.push(run);
      }
      run.length++;
    });
    endRun();
    for (const { mark, across, down, length } of trouble) {
      this.fill(mark, this.x(across), this.y(down), Math.max(cellWidth, 3), Math.max(length * cellHeight, 3));
    }
  }

  cursor() {
    const { context, view } = this;
    const [x, y] = [this.x(view.cursor.across), this.y(view.cursor.down)];
    const [width, height] = [Math.max(view.cellWidth - 1, 2), Math.max(view.cellHeight - 1, 2)];
    context.globalAlpha = 0.16;
    this.fill("accent", view.left, y, x - view.left, height);
    this.fill("accent", x, view.top, width, y - view.top);
    Object.assign(context, { globalAlpha: 1, lineWidth: 2, strokeStyle: this.colours.ink });
    context.strokeRect(x - 1, y - 1, width + 2, height + 2);
  }

  label(text, isCurrent, hasFailure, x, y) {
    this.context.font = `${isCurrent || hasFailure ? "bold " : ""}${LABEL_FONT}`;
    this.context.fillStyle = this.colours[hasFailure ? "bad" : isCurrent ? "ink" : "quiet"];
    this.context.fillText(text, x, y);
  }

  rowLabels() {
    const { view } = this;
    this.context.textAlign = "right";
    for (let down = this.rows[0]; down < this.rows[1]; down++) {
      const [row, isCurrent] = [view.rows[down], down === view.cursor?.down];
      if (isCurrent) this.fill("current", 0, this.y(down), view.left - 3, view.cellHeight);
      const text = shortened(rowNames[row], view.left - 12);
      this.label(text, isCurrent, view.failingRows.has(row), view.left - 6, this.y(down + 0.5));
    }
  }

  /** A label for each column, or if they are narrow for each rule that has the room. */
  columnLabels() {
    const { view } = this;
    const isWide = view.cellWidth >= LINE;
    const ruleAt = (across) => matrix.columns[view.columns[across]].rule;
    this.context.rotate(-Math.PI / 2);
    for (let first = this.columns[0], end, free = -Infinity; first < this.columns[1]; first = end) {
      for (end = first + 1; !isWide && end < this.columns[1] && ruleAt(end) === ruleAt(first); ) end++;
      const isCurrent = first <= view.cursor?.across && view.cursor.across < end;
      const middle = this.x((first + end) / 2);
      if (middle < free || (!isWide && ruleAt(first) === null)) continue;
      if (isCurrent) this.fill("current", 3 - view.top, this.x(first), view.top, (end - first) * view.cellWidth);
      const name = isWide ? matrix.columns[view.columns[first]].name : matrix.rules[ruleAt(first)].name;
      const hasFailure = view.columns.slice(first, end).some((column) => view.failingColumns.has(column));
      this.label(shortened(name, view.top - 10), isCurrent, hasFailure, 6 - view.top, middle);
      free = middle + LINE - 0.5;
    }
  }
}
