// The charts that a page asks for with data-chart.

import { DAY, choice, day, element, json, lineName, number, say, series, whenShown } from "./common.js";
import { draw, drawPlot, failed } from "./draw.js";
import { expected } from "./expected.js";
import { seasons } from "./seasons.js";

const RANGES = { threeMonths: 92, oneYear: 366, all: Infinity };
const QUANTILES = ["median", "low50", "high50", "low95", "high95"];
const SHADES = { alert: 0.26, early: 0.1 };
const view = { days: RANGES.oneYear, log: false, ahead: 1 };
const redraws = new Map();

const around = (time, days) => ({ time, from: time - (days * DAY) / 2, to: time + (days * DAY) / 2 });
const fanKey = () => [[say("outlook"), "line", "median"], [say("band50"), "area", "band50"], [say("band95"), "area", "band95"]];

// An estimate under the limit for hidden counts says only that.
function fanTip(week, limit) {
  const [median, low50, high50, low95, high95] = QUANTILES.map((name) => (week[name] < limit ? `<${number(limit)}` : number(week[name], 2)));
  const range = (low, high) => (low === high ? low : say("range", { low, high }));
  return { [say("outlook")]: median, [say("band50")]: range(low50, high50), [say("band95")]: range(low95, high95) };
}

async function shown(box) {
  const all = await series(box.dataset.src);
  const rows = all.filter((row) => row.time > all.at(-1).time - view.days * DAY);
  return rows.map((row) => ({ ...row, ...around(row.time, box.dataset.step) }));
}

// The outlook is of weeks, so on a daily chart each stands mid-week, and a total as its mean.
async function outlook(box) {
  if (!box.dataset.outlook) return [];
  const { forecasts, mean, hidden_under } = (await json(box.dataset.outlook)).models.outlook;
  const periods = 7 / box.dataset.step;
  return forecasts.map(({ week_ending, median, band50, band95 }) => {
    const each = [median, ...band50, ...band95].map((value, n) => [QUANTILES[n], value / (mean ? 1 : periods)]);
    const week = { ...around(Date.parse(week_ending) - ((periods - 1) / 2) * DAY, 7), ...Object.fromEntries(each) };
    return { ...week, tip: { title: say("weekTo", { day: day(week_ending) }), ...fanTip(week, hidden_under) } };
  });
}

// Neither a hidden count's stand-in is drawn, nor a mean that holds one or a provisional count.
function reports(rows, hidden, reach) {
  return rows.map((row, n) => {
    const under = hidden[row.date];
    const veiled = rows.slice(Math.max(n - reach, 0), n + reach + 1).some((other) => hidden[other.date]);
    const drawable = (value) => (view.log && !(value > 0) ? null : value);
    const mean = veiled || rows[n + reach]?.provisional ? null : row.mean;
    const notes = [row.provisional && say("provisional"), row.artefact && say(row.artefact)].filter(Boolean);
    const tip = { title: day(row.time), [say("reported")]: under ? `<${number(under)}` : number(row.reported) };
    if (reach) tip[say("mean")] = number(mean);
    if (notes.length) tip[say("note")] = notes.join("; ");
    return { ...row, cases: under ? null : drawable(row.cases), mean: drawable(mean), under, tip };
  });
}

const CHARTS = {
  seasons,
  expected: (box) => expected(box, view.days),

  async cases(box) {
    const [all, extra, weeks] = await Promise.all([shown(box), json("charts.json"), outlook(box)]);
    const reach = Number(box.dataset.reach);
    const rows = reports(all, extra.hidden, reach);
    const half = (box.dataset.step * DAY) / 2;
    const episodes = extra.episodes
      .map(([rule, first, last]) => ({ rule, from: Date.parse(first) - half, to: Date.parse(last) + half, fill: "var(--ks-up)", alpha: SHADES[rule] }))
      .filter(({ to }) => to > rows[0].from);
    const amounts = [...rows.flatMap((row) => [row.cases, row.mean, row.under]), ...weeks.flatMap((week) => [week.low95, week.high95])].filter((value) => value > 0);
    const highest = amounts.length ? Math.max(...amounts) : 1;
    const floor = view.log ? 0.8 * Math.min(highest, ...amounts) : 0;
    const last = rows.slice(-reach - 1).findLast((row) => (reach ? row.mean : row.cases) !== null);
    const fan = weeks.map((week) => ({ ...week, ...Object.fromEntries(QUANTILES.map((name) => [name, Math.max(week[name], floor)])) }));
    if (last && fan.length) fan.unshift({ time: last.time, ...Object.fromEntries(QUANTILES.map((name) => [name, reach ? last.mean : last.cases])) });
    const has = (field) => rows.some((row) => row[field]);
    await draw(box, view.log ? "cases-log" : "cases", { rows, episodes, outlook: fan, tips: [...rows, ...weeks] }, {
      unit: box.dataset.y,
      scales: { x: { domain: [rows[0].from, (weeks.at(-1) ?? rows.at(-1)).to] }, y: { domain: [floor, 1.05 * highest] } },
      key: [
        [say("reported"), reach ? "dot" : "line", reach ? "reported" : "mean"],
        reach && [say("mean"), "line", "mean"],
        has("provisional") && [say("provisional"), "dot", "provisional"],
        has("under") && [say("hidden"), "bar", "past"],
        has("artefact") && [say("fault"), "diamond", "fault"],
        ...Object.keys(SHADES).map((rule) => episodes.some((each) => each.rule === rule) && [say(rule), "area", rule]),
        ...(fan.length ? fanKey() : []),
      ],
    });
  },

  async hindsight(box) {
    const { past, hidden_under } = (await json(box.dataset.src)).models.outlook;
    const { week_ending, observed, ahead } = past;
    const rows = week_ending.map((date, n) => {
      const week = Object.fromEntries(QUANTILES.map((name) => [name, ahead[view.ahead - 1][name][n]]));
      const tip = { title: say("weekTo", { day: day(date) }), [say("happened")]: number(observed[n]), ...(week.median === null ? {} : fanTip(week, hidden_under)) };
      return { ...around(Date.parse(date), 7), ...week, observed: observed[n], tip };
    });
    const unit = `${box.dataset.y} · ${say(`ahead${view.ahead}`)}`;
    await draw(box, "hindsight", { rows }, { unit, key: [[say("happened"), "dot", "happened"], ...fanKey()] });
  },

  async growth(box) {
    const tip = (row) => ({ title: day(row.time), K: number(row.K), "K′": number(row.K_prime), [say("knownThen")]: number(row.K_now) });
    const [all, { hidden }] = await Promise.all([shown(box), json("charts.json")]);
    const known = all.map((row) => (hidden[row.date] ? { ...row, K: null, K_prime: null, K_now: null, tau: null } : row));
    const rows = known.map((row) => ({ ...row, tip: tip(row) }));
    // Of troughs whose labels would collide, only the deepest has one.
    const troughs = rows.filter((row) => row.tau);
    const room = ((rows.at(-1).to - rows[0].from) * 34) / box.clientWidth;
    for (const row of troughs) row.text = troughs.some((other) => other.K < row.K && Math.abs(other.time - row.time) < room) ? "" : `τ ${Math.round(row.tau)}`;
    const newest = rows.slice(Math.max(rows.length - box.dataset.delay, 0));
    const unknown = newest.length ? [{ from: newest[0].from, to: newest.at(-1).to }] : [];
    const most = Number(box.dataset.scale);
    await draw(box, "growth", { rows, unknown }, {
      unit: say("doublings"),
      scales: { x: { domain: [rows[0].from, rows.at(-1).to] }, y: { domain: [-most, most], clamp: true } },
      key: [["K", "line", "k"], ["10 × K′", "line", "median"]],
    });
  },

  async plot(box) {
    const traces = (await json(box.dataset.src)).plots[box.dataset.plot];
    await drawPlot(box, traces.map((trace) => ({ ...trace, name: lineName(trace.name) })), box.dataset);
  },

  async heatmap(box) {
    const { weeks, K } = await json(box.dataset.src);
    const names = JSON.parse(box.dataset.names);
    const cell = (region, date, value) => {
      const tip = { title: region, [say("date")]: day(date), K: number(value) };
      return { region, K: value, ...around(Date.parse(date) - 3.5 * DAY, 7), tip };
    };
    const cells = names.flatMap((region, r) => weeks.map((date, n) => cell(region, date, K[r][n])));
    await draw(box, "heatmap", { rows: cells.filter((row) => row.K !== null) }, {
      scales: { x: { domain: [cells[0].from, cells.at(-1).to] } },
      adjust: (spec) => (spec.height = 15 * names.length),
    });
  },
};

function change(wanted, ...kinds) {
  Object.assign(view, wanted);
  kinds.forEach((kind) => redraws.get(kind)?.());
}

// One set of buttons, above the first chart, serves all that run over time.
function ranges(box) {
  if (box !== document.querySelector("[data-chart]")) return [];
  const choices = Object.entries(RANGES).map(([name, days]) => [say(name), days]);
  return choice(choices, view.days, (days) => change({ days }, "expected", "cases", "growth"));
}

const CONTROLS = {
  cases(box) {
    const log = element("input", { type: "checkbox", autocomplete: "off" });
    log.onchange = () => change({ log: log.checked }, "cases");
    const hint = element("small", { class: "ks-hint" }, say("zoomHint"));
    return [...ranges(box), element("label", {}, log, say("logScale")), hint];
  },
  expected: ranges,
  hindsight: () => choice([1, 2, 3, 4].map((n) => [say(`ahead${n}`), n]), view.ahead, (ahead) => change({ ahead }, "hindsight")),
};

export function start(box) {
  const kind = box.dataset.chart;
  const redraw = () => CHARTS[kind](box).catch((error) => failed(box, error));
  if (CONTROLS[kind]) box.before(element("div", { class: "ks-controls" }, ...CONTROLS[kind](box)));
  whenShown(box, () => {
    redraws.set(kind, redraw);
    redraw();
  });
}
