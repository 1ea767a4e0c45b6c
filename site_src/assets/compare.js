// Several regions together. The choice lives in the address, as ?r=…&r=…

import { element, number, series } from "./common.js";
import { drawPlot, failed } from "./draw.js";
import { allRegions, picker } from "./picker.js";

const MOST = 7;
const share = (part, whole) => (part === null || !whole ? "–" : `${number((100 * part) / whole, 2)}%`);
const TABLE_S2 = {
  "τ, days": (region) => number(region.tau),
  Population: (region) => number(region.population),
  Cases: (region) => number(region.cases),
  Deaths: (region) => number(region.deaths),
  "Cases / population": (region) => share(region.cases, region.population),
  "Deaths / population": (region) => share(region.deaths, region.population),
  "Deaths / cases": (region) => share(region.deaths, region.cases),
};

function table(chosen) {
  const names = chosen.map((region) => element("th", { scope: "col", class: "n" }, element("a", { href: region.url }, region.name)));
  const rows = Object.entries(TABLE_S2).map(([name, value]) =>
    element("tr", {}, element("th", { scope: "row" }, name), ...chosen.map((region) => element("td", { class: "n" }, value(region)))),
  );
  const head = element("thead", {}, element("tr", {}, element("td"), ...names));
  const frame = { class: "ks-scroll", role: "region", "aria-label": "Table S2", tabindex: 0 };
  return element("div", frame, element("table", { class: "ks-table" }, head, element("tbody", {}, ...rows)));
}

// One chart, with the newest value of each line as its caption.
function figure(parent, title, log, chosen, tables, value) {
  const traces = chosen.map((region, n) => {
    const y = tables[n].map((row) => value(row, region));
    return { name: region.name, role: "line", start: tables[n][0].date, days: region.step, y };
  });
  const newest = traces.map(({ name, y }) => `${name}, ${number(y.findLast((each) => each !== null), 2)}`);
  const chart = element("div", { class: "ks-chart" });
  const caption = element("figcaption", {}, `The newest values: ${newest.join("; ")}.`);
  parent.append(element("h2", {}, title), element("figure", { class: "ks-figure" }, chart, caption));
  drawPlot(chart, traces, { x: "date", y: null, log });
}

export async function start(box) {
  const regions = await allRegions();
  const chips = element("div", { class: "ks-controls" });
  const result = element("div");
  const fromAddress = () => {
    const paths = [...new Set(new URLSearchParams(location.search).getAll("r"))];
    return paths.map((path) => regions.find((region) => region.path === path)).filter(Boolean).slice(-MOST);
  };

  function choose(chosen) {
    const query = [...new Set(chosen)].slice(-MOST).map((region) => `r=${encodeURI(region.path)}`);
    history.pushState(null, "", `?${query.join("&")}`);
    show();
  }

  async function show() {
    const [listed, asked] = [fromAddress(), location.search];
    const oneDataset = listed.every((region) => region.title === listed[0].title);
    const chosen = listed.map((region) => (oneDataset ? { ...region, name: region.region } : region));
    chips.replaceChildren(
      ...chosen.map((region) => {
        const button = element("button", { type: "button", "aria-pressed": true, "aria-label": `${region.name}: remove` }, `${region.name} ×`);
        button.onclick = () => choose(chosen.filter((other) => other !== region));
        return button;
      }),
    );
    const tables = await Promise.all(chosen.map((region) => series(new URL("series.csv", region.url)))).catch((error) => failed(result, error));
    if (!tables || asked !== location.search) return;
    result.replaceChildren();
    if (!chosen.length) return;
    figure(result, "Growth rate K", "", chosen, tables, (row) => row.K);
    const perHead = (row, region) => (row.mean === null || !region.population ? null : (1e5 * row.mean) / region.step / region.population);
    if (chosen.some((region) => region.population)) figure(result, "Cases a day per 100,000 people", "y", chosen, tables, perHead);
    const unknown = chosen.filter((region) => !region.population).map((region) => region.name);
    if (unknown.length) result.append(element("p", {}, `There is no population for ${unknown.join("; ")}.`));
    result.append(element("h2", {}, "Totals"), table(chosen));
  }

  box.append(picker("Add a region", regions, (region) => choose([...fromAddress(), region])), chips, result);
  addEventListener("popstate", show);
  show();
}
