// Several regions together. The choice lives in the address, as ?r=…&r=…

import { element, number, say, series } from "./common.js";
import { drawPlot, failed } from "./draw.js";
import { allRegions, picker } from "./picker.js";

const MOST = 7;
const share = (part, whole) => (part === null || !whole ? "–" : `${number((100 * part) / whole, 2)}%`);
// A rate is not divided by the population again.
const counted = (region) => region.population && region.measure === "count";
const TABLE_S2 = {
  tauDays: (region) => number(region.tau),
  population: (region) => number(region.population),
  cases: (region) => number(region.cases),
  deaths: (region) => number(region.deaths),
  casesPerHead: (region) => share(region.cases, region.population),
  deathsPerHead: (region) => share(region.deaths, region.population),
  deathsPerCase: (region) => share(region.deaths, region.cases),
};

function table(chosen) {
  const names = chosen.map((region) => element("th", { scope: "col", class: "n" }, element("a", { href: region.url }, region.name)));
  const rows = Object.entries(TABLE_S2).map(([name, value]) =>
    element("tr", {}, element("th", { scope: "row" }, say(name)), ...chosen.map((region) => element("td", { class: "n" }, value(region)))),
  );
  const head = element("thead", {}, element("tr", {}, element("td"), ...names));
  const frame = { class: "ks-scroll", role: "region", "aria-label": say("tableS2"), tabindex: 0 };
  return element("div", frame, element("table", { class: "ks-table" }, head, element("tbody", {}, ...rows)));
}

// One chart, with the newest value of each line as its caption.
function figure(parent, title, unit, log, chosen, tables, value) {
  const traces = chosen.map((region, n) => {
    const y = tables[n].map((row) => value(row, region));
    return { name: region.name, role: "line", start: tables[n][0].date, days: region.step, y };
  });
  const newest = traces.map(({ name, y }) => `${name}, ${number(y.findLast((each) => each !== null), 2)}`);
  const credit = [...new Set(chosen.map((region) => region.credit || region.heading))].join("; ");
  const chart = element("div", { class: "ks-chart" });
  const caption = element("figcaption", {}, say("newest", { values: newest.join("; ") }));
  parent.append(element("h2", {}, title), element("figure", { class: "ks-figure", "data-credit": credit }, chart, caption));
  drawPlot(chart, traces, { x: "date", y: unit, log });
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
    const oneDataset = listed.every((region) => region.path.split("/")[0] === listed[0].path.split("/")[0]);
    const chosen = listed.map((region) => (oneDataset ? { ...region, name: region.region } : region));
    chips.replaceChildren(
      ...chosen.map((region) => {
        const button = element("button", { type: "button", "aria-pressed": true, "aria-label": say("remove", { name: region.name }) }, `${region.name} ×`);
        button.onclick = () => choose(chosen.filter((other) => other !== region));
        return button;
      }),
    );
    const tables = await Promise.all(chosen.map((region) => series(new URL("series.csv", region.url)))).catch((error) => failed(result, error));
    if (!tables || asked !== location.search) return;
    result.replaceChildren();
    if (!chosen.length) return;
    figure(result, say("growthRate"), say("doublings"), "", chosen, tables, (row) => row.K);
    const perHead = (row, region) => (row.mean === null ? null : (1e5 * row.mean) / region.step / region.population);
    if (chosen.some(counted)) figure(result, say("perHead"), say("perHeadUnit"), "y", chosen, tables, (row, region) => (counted(region) ? perHead(row, region) : null));
    const unknown = chosen.filter((region) => !counted(region)).map((region) => region.name);
    if (unknown.length) result.append(element("p", {}, say("notPerHead", { names: unknown.join("; ") })));
    result.append(element("h2", {}, say("totals")), table(chosen));
  }

  box.append(picker(say("addRegion"), regions, (region) => choose([...fromAddress(), region])), chips, result);
  addEventListener("popstate", show);
  show();
}
