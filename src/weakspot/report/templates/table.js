// A table that can be searched and sorted. Only one page of its rows is in the document.
class Table {
  constructor(holder) {
    Object.assign(this, JSON.parse(holder.dataset.table));
    this.holder = holder;
    this.body = holder.querySelector("tbody");
    this.blank = this.body.rows[0].cloneNode(true);
    this.size = Number(holder.querySelector("table").dataset.rows);
    this.search = holder.querySelector("input");
    this.headers = [...holder.querySelectorAll("th")];
    this.titles = this.headers.map((header) => header.textContent);
    this.isFigure = this.headers.map((th) => th.matches(".numeric") || /interval$/.test(th.textContent));
    this.sorted = this.matches = this.columns[0].map((_, row) => row);
    this.selects = this.elements.length > 0 && network !== null;
    this.first = 0;
    this.chosen = -1;
    this.listen();
    this.draw();
  }

  listen() {
    this.headers.forEach((header, column) => {
      const onclick = () => this.sort(column);
      if (this.search && this.titles[column]) header.replaceChildren(make("button", { onclick }, this.titles[column]));
    });
    this.search?.addEventListener("input", () => this.filter());
    this.search?.addEventListener("keydown", ({ key }) => key === "Enter" && this.body.rows[0]?.click());
    for (const button of this.holder.querySelectorAll("[data-turn]")) {
      button.addEventListener("click", () => this.draw(this.first + button.dataset.turn * this.size));
    }
    if (!this.selects) return;
    this.body.addEventListener("click", ({ target }) => {
      select(this.elements[this.matches[this.first + target.closest("tr").sectionRowIndex]]);
      panel.scrollIntoView({ block: "nearest" });
    });
    this.body.addEventListener("keydown", (event) => {
      const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
      if (!step) return;
      event.preventDefault();
      this.body.rows[event.target.closest("tr").sectionRowIndex + step]?.querySelector("button").focus();
    });
    onSelected((element) => this.reveal(this.elements.indexOf(element)));
  }

  // Keeps the rows whose names hold the text, first those in which it is a whole name.
  filter() {
    const wanted = this.search.value.trim().toLowerCase();
    const named = this.columns.filter((_, column) => !this.isFigure[column]);
    this.texts ??= this.columns[0].map((_, row) => `\n${named.map((cells) => cells[row]).join("\n")}\n`.toLowerCase());
    const found = this.sorted.filter((row) => this.texts[row].includes(wanted));
    const isWhole = (row) => wanted !== "" && this.texts[row].includes(`\n${wanted}\n`);
    this.matches = [...found.filter(isWhole), ...found.filter((row) => !isWhole(row))];
    this.draw(0);
  }

  sort(column) {
    const [header, cells] = [this.headers[column], this.columns[column]];
    const sign = header.ariaSort === "ascending" ? -1 : 1;
    for (const other of this.headers) other.ariaSort = null;
    header.ariaSort = sign > 0 ? "ascending" : "descending";
    const figures = cells.map((cell) => parseFloat(cell.replace(/^at most |,/g, "")));
    const { compare } = new Intl.Collator("en", { numeric: true });
    const order = (a, b) => (this.isFigure[column] ? figures[a] - figures[b] : compare(cells[a], cells[b]));
    this.sorted = cells.map((_, row) => row).sort((a, b) => !cells[a] - !cells[b] || sign * order(a, b) || a - b);
    this.filter();
  }

  // Brings a row into the table's frame, without moving the page.
  reveal(row) {
    this.chosen = row;
    if (row >= 0 && !this.matches.includes(row)) {
      this.search.value = "";
      this.matches = this.sorted;
      this.first = NaN;
    }
    const place = this.matches.indexOf(row);
    if (row >= 0 && place - (place % this.size) !== this.first) this.draw(place - (place % this.size));
    this.mark();
    if (row < 0) return;
    const frame = this.holder.querySelector(".table");
    const line = this.body.rows[place - this.first];
    const top = line.offsetTop - this.body.offsetTop;
    frame.scrollTop = clamp(frame.scrollTop, line.offsetTop + line.offsetHeight - frame.clientHeight, top);
  }

  draw(first = 0) {
    this.first = first;
    const rows = this.matches.slice(first, first + this.size);
    this.body.replaceChildren(...rows.map((row) => this.line(row)));
    this.mark();
    if (!this.search) return;
    this.holder.querySelector(".table").scrollTop = 0;
    const [from, to, all] = [first + 1, first + rows.length, this.matches.length].map((n) => n.toLocaleString("en"));
    this.holder.querySelector(".count").textContent = rows.length ? `Rows ${from} to ${to} of ${all}` : "No row matches.";
    const [previous, next] = this.holder.querySelectorAll("[data-turn]");
    previous.parentNode.hidden = this.sorted.length <= this.size;
    previous.disabled = first === 0;
    next.disabled = first + this.size >= this.matches.length;
  }

  line(row) {
    const line = this.blank.cloneNode(true);
    this.columns.forEach((cells, column) => {
      const text = unbroken(cells[row]);
      line.cells[column].replaceChildren(this.selects && column === this.key ? make("button", {}, text) : text);
    });
    return line;
  }

  // The rows are one stop for the Tab key: the selected one, or else the first.
  mark() {
    if (!this.selects) return;
    const place = this.matches.indexOf(this.chosen) - this.first;
    const stop = this.body.rows[place] ?? this.body.rows[0];
    for (const line of this.body.rows) {
      line.ariaCurrent = line.sectionRowIndex === place ? "true" : null;
      line.querySelector("button").tabIndex = line === stop ? 0 : -1;
    }
  }

  // Returns the figures in an element's row, each after its column's name.
  figuresOf(element) {
    const row = this.elements.indexOf(element);
    const shown = this.titles.map((title, column) => this.isFigure[column] && this.columns[column][row] && `${title}: ${this.columns[column][row]}`);
    return shown.filter(Boolean).join("; ");
  }
}

const tables = [...document.querySelectorAll("[data-table]")].map((holder) => new Table(holder));
