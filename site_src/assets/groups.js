// One filter for the folded tables of the Alerts page. A group opens when it holds a match.

import { element, folded, say } from "./common.js";

export function start(box) {
  const filter = element("input", { type: "search", placeholder: say("nameOrStatus"), autocomplete: "off" });
  const kinds = box.querySelector("template").content.firstElementChild.cloneNode(true);
  const nothing = element("small", { role: "status" });
  const groups = [...box.querySelectorAll("details")].map((group) => ({
    group,
    open: group.open,
    rows: [...group.querySelectorAll("tbody tr")].map((row) => {
      const cells = [...row.cells].slice(0, 3).map((cell) => cell.textContent);
      return { row, words: folded([group.dataset.words, ...cells].join(" ")) };
    }),
  }));

  function show() {
    const wanted = folded(filter.value).split(/\s+/).filter(Boolean);
    const kind = kinds.querySelector("select").value;
    const filtering = Boolean(wanted.length || kind);
    for (const { group, open, rows } of groups) {
      for (const { row, words } of rows) row.hidden = (kind && row.dataset.kind !== kind) || !wanted.every((word) => words.includes(word));
      for (const frame of group.querySelectorAll(".ks-scroll")) frame.hidden = !frame.querySelector("tbody tr:not([hidden])");
      group.hidden = filtering && rows.every(({ row }) => row.hidden);
      group.open = filtering || open;
    }
    for (const section of box.querySelectorAll("section")) section.hidden = !section.querySelector("details:not([hidden])");
    nothing.textContent = box.querySelector("section:not([hidden])") ? "" : say("nothingMatches");
  }

  box.prepend(element("div", { class: "ks-controls" }, element("label", {}, say("filter"), filter), kinds, nothing));
  filter.oninput = kinds.onchange = show;
}
