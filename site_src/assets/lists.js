// Sorting and filtering for long tables. Only the rows in view are kept in the document.

import { element, folded } from "./common.js";

const PAGE = 50;
const collator = new Intl.Collator("en", { numeric: true });

function sortKey(cell) {
  if (!cell.classList.contains("n")) return cell.textContent === "–" ? null : cell.textContent;
  const value = parseFloat(cell.textContent.replace("−", "-").replaceAll(",", ""));
  return Number.isNaN(value) ? null : value;
}

function sorted(rows, column, sign) {
  const compare = (a, b) => (typeof a === "number" ? a - b : collator.compare(a, b));
  return rows
    .map((row) => [sortKey(row.cells[column]), row])
    .sort(([a], [b]) => (a === null || b === null ? (a === null) - (b === null) : sign * compare(a, b)))
    .map(([, row]) => row);
}

export function start(frame) {
  const body = frame.querySelector("tbody");
  let rows = [...body.rows];
  let limit = PAGE;
  const words = new Map(rows.map((row) => [row, folded([...row.cells].slice(0, 2).map((cell) => cell.textContent).join(" "))]));
  const filter = element("input", { type: "search", placeholder: "Name or status", autocomplete: "off" });
  const count = element("small", { role: "status" });
  const more = element("button", { type: "button" }, "Show more");

  function show() {
    const wanted = folded(filter.value).split(/\s+/);
    const matching = rows.filter((row) => wanted.every((word) => words.get(row).includes(word)));
    body.replaceChildren(...matching.slice(0, limit));
    count.textContent = `Showing ${body.rows.length} of ${matching.length.toLocaleString("en")}`;
    more.hidden = matching.length <= limit;
  }

  const headings = [...frame.querySelectorAll("thead th")];
  headings.forEach((heading, column) => {
    if (body.rows[0]?.cells[column].querySelector("svg")) return;
    const button = element("button", { type: "button" }, heading.textContent);
    heading.replaceChildren(button);
    button.onclick = () => {
      const now = heading.getAttribute("aria-sort");
      const descending = now ? now === "ascending" : heading.classList.contains("n");
      headings.forEach((other) => other.removeAttribute("aria-sort"));
      heading.setAttribute("aria-sort", descending ? "descending" : "ascending");
      rows = sorted(rows, column, descending ? -1 : 1);
      show();
    };
  });
  filter.oninput = () => {
    limit = PAGE;
    show();
  };
  more.onclick = () => {
    limit *= 3;
    show();
  };
  frame.before(element("div", { class: "ks-controls" }, element("label", {}, "Filter", filter), count));
  frame.after(element("div", { class: "ks-controls" }, more));
  show();
  frame.dataset.ready = "";
}
