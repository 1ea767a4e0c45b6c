// Sorting and filtering for long tables. Only the rows in view are kept in the document.

import { LANG, element, folded, number, say } from "./common.js";

const collator = new Intl.Collator(LANG, { numeric: true });

function sortKey(cell) {
  if ("key" in cell.dataset) return cell.dataset.key || null;
  if (!cell.classList.contains("n")) return cell.textContent === "–" ? null : cell.textContent;
  const [whole, fraction = ""] = cell.textContent.split(say("decimalMark")).map((part) => part.replace(/\D/g, ""));
  if (!whole) return null;
  // A hidden count is under its limit.
  return Number(`${whole}.${fraction}`) * ({ "−": -1, "<": 0.999 }[cell.textContent[0]] ?? 1);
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
  const first = Number(frame.dataset.list);
  let limit = first;
  const words = new Map(rows.map((row) => [row, folded([...row.cells].slice(0, 4).filter((cell) => !cell.matches(".n")).map((cell) => cell.textContent).join(" "))]));
  const filter = element("input", { type: "search", placeholder: say("nameOrStatus"), autocomplete: "off" });
  const count = element("small", { role: "status" });
  const more = element("button", { type: "button" }, say("showMore"));

  function show() {
    const wanted = folded(filter.value).split(/\s+/);
    const matching = rows.filter((row) => wanted.every((word) => words.get(row).includes(word)));
    // A few rows over the limit are not worth a button.
    body.replaceChildren(...(matching.length > 1.2 * limit ? matching.slice(0, limit) : matching));
    count.textContent = say("showing", { n: number(body.rows.length), total: number(matching.length) });
    more.hidden = matching.length === body.rows.length;
  }

  const headings = [...frame.querySelectorAll("thead th")];
  headings.forEach((heading, column) => {
    if ("fixed" in heading.dataset) return;
    const button = element("button", { type: "button" }, heading.textContent);
    heading.replaceChildren(button);
    button.onclick = () => {
      const now = heading.getAttribute("aria-sort");
      const descending = now ? now === "ascending" : heading.matches(".n") || "key" in (rows[0]?.cells[column].dataset ?? {});
      headings.forEach((other) => other.removeAttribute("aria-sort"));
      heading.setAttribute("aria-sort", descending ? "descending" : "ascending");
      rows = sorted(rows, column, descending ? -1 : 1);
      show();
    };
  });
  filter.oninput = () => {
    limit = first;
    show();
  };
  more.onclick = () => {
    limit *= 3;
    show();
  };
  frame.before(element("div", { class: "ks-controls" }, element("label", {}, say("filter"), filter), count));
  frame.after(element("div", { class: "ks-controls" }, more));
  show();
  frame.dataset.ready = "";
}
