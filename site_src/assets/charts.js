// The charts that a page asks for with data-chart.

import { DAY, element, json, number, series, whenShown } from "./common.js";
import { draw, drawPlot, failed } from "./draw.js";

const RANGES = { "3 months": 92, "1 year": 366, All: Infinity };
const NOTES = { backlog: "Likely backlog", correction: "Correction", batch: "Batch after a gap" };
const view = { days: RANGES["1 year"], log: false };
const redraws = new Set();

async function shown(box) {
  const half = (box.dataset.step * DAY) / 2;
  const all = await series(box.dataset.src);
  const rows = all.filter((row) => row.time > all.at(-1).time - view.days * DAY);
  return rows.map((row) => ({ ...row, from: row.time - half, to: row.time + half }));
}

// The outlook is of weekly totals, so on a daily chart each stands mid-week, as a mean.
async function outlook(box) {
  if (!box.dataset.outlook) return [];
  const { last_week, forecasts } = (await json(box.dataset.outlook)).models.outlook;
  const periods = 7 / box.dataset.step;
  const now = { week_ending: box.dataset.origin, median: last_week, band50: [last_week, last_week], band95: [last_week, last_week] };
  return [now, ...forecasts].map(({ week_ending, median, band50, band95 }) => {
    const values = Object.entries({ median, low50: band50[0], high50: band50[1], low95: band95[0], high95: band95[1] });
    const each = values.map(([name, total]) => [name, Math.max(total / periods, view.log ? 0.1 : 0)]);
    return { time: Date.parse(week_ending) - ((periods - 1) / 2) * DAY, ...Object.fromEntries(each) };
  });
}

// The layers share their scales, so one speaks for all.
const domains = (wanted) => (spec) => {
  for (const [axis, domain] of Object.entries(wanted)) {
    const { encoding } = spec.layer.find((layer) => !layer.encoding.x2);
    Object.assign(encoding[axis].scale, { domain, nice: false });
  }
};

const CHARTS = {
  async cases(box) {
    const rows = (await shown(box)).map((row, n, all) => ({
      ...row,
      count: number(row.reported),
      average: number(row.mean),
      note: [row.provisional ? "Provisional" : "", NOTES[row.artefact]].filter(Boolean).join("; ") || "–",
      unsettled: all[n + Number(box.dataset.reach)]?.provisional,
    }));
    const ahead = await outlook(box);
    // The counts set the scale; the outlook may raise it a little, and is cut off beyond that.
    const counts = rows.flatMap((row) => [row.cases, row.mean]).filter((count) => count > 0);
    const highest = counts.length ? Math.max(...counts) : 1;
    const top = Math.min(Math.max(highest, ...ahead.map((week) => week.high95)), highest * (view.log ? 5 : 1.6));
    const x = [rows[0].from, Math.max(rows.at(-1).to, ...ahead.map((week) => week.time))];
    const y = [view.log ? 0.8 * Math.min(highest, ...counts) : 0, 1.05 * top];
    await draw(box, view.log ? "cases-log" : "cases", { rows, outlook: ahead }, domains({ x, y }));
  },

  async growth(box) {
    const rows = (await shown(box)).map((row) => ({ ...row, rate: number(row.K), bend: number(row.K_prime), known: number(row.K_now) }));
    const newest = rows.slice(Math.max(rows.length - box.dataset.delay, 0));
    const unknown = newest.length ? [{ from: newest[0].from, to: newest.at(-1).to }] : [];
    await draw(box, "growth", { rows, unknown }, domains({ x: [rows[0].from, rows.at(-1).to] }));
  },

  async plot(box) {
    await drawPlot(box, (await json(box.dataset.src)).plots[box.dataset.plot], box.dataset);
  },

  async heatmap(box) {
    const { weeks, regions, K } = await json(box.dataset.src);
    const cell = (region, date, value) => {
      const to = Date.parse(date);
      return { region, date, K: value, to, from: to - 7 * DAY, middle: to - 3.5 * DAY };
    };
    const rows = regions.flatMap((region, r) => weeks.map((date, n) => cell(region, date, K[r][n])));
    const known = rows.filter((row) => row.K !== null);
    await draw(box, "heatmap", { rows: known }, (spec) => (spec.height = 15 * new Set(known.map((row) => row.region)).size));
  },
};

function controls() {
  const buttons = Object.entries(RANGES).map(([name, days]) => {
    const button = element("button", { type: "button", "aria-pressed": days === view.days }, name);
    button.onclick = () => {
      buttons.forEach((other) => other.setAttribute("aria-pressed", other === button));
      change({ days });
    };
    return button;
  });
  const log = element("input", { type: "checkbox", autocomplete: "off" });
  log.onchange = () => change({ log: log.checked });
  const hint = element("small", { class: "ks-hint" }, "Drag to pan, Ctrl + scroll to zoom");
  return element("div", { class: "ks-controls" }, ...buttons, element("label", {}, log, "Log scale"), hint);
}

function change(wanted) {
  Object.assign(view, wanted);
  redraws.forEach((redraw) => redraw());
}

export function start(box) {
  const kind = box.dataset.chart;
  const redraw = () => CHARTS[kind](box).catch((error) => failed(box, error));
  if (kind === "cases") box.before(controls());
  const begin = () => {
    if (box.dataset.step) redraws.add(redraw);
    redraw();
  };
  whenShown(box, begin);
}
