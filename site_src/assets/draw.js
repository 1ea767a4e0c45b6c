// Draws the Altair specifications with Vega, which is loaded when first needed.

import { DAY, LANG, asset, day, element, json, number, say } from "./common.js";
import { offerToSave } from "./save.js";

const DASHES = [[1, 0], [7, 3], [2, 2], [8, 3, 2, 3], [12, 4], [4, 6], [1, 4]];
const SWATCHES = { area: "M1 4h24v18H1z", line: "M0 13h26", dot: "M8 13a5 5 0 1 0 10 0a5 5 0 1 0-10 0", diamond: "M13 4l9 9-9 9-9-9z", bar: "M13 3v20" };

const dates = (parts) => new Intl.DateTimeFormat(LANG, { ...parts, month: "short", timeZone: "UTC" }).format;
const [month, monthOfYear, dayOfMonth] = [{}, { year: "numeric" }, { day: "numeric" }].map(dates);
const compact = new Intl.NumberFormat(LANG, { notation: "compact", maximumSignificantDigits: 4 }).format;

// The specifications call these for the labels of their axes.
const LABELS = {
  dateLabel(time, [from, to], index) {
    if (time % DAY) return "";
    if (to - from > 150 * DAY && new Date(time).getUTCDate() === 1) return monthOfYear(time);
    return index ? dayOfMonth(time) : day(time);
  },
  monthLabel: (time) => month(time),
  numberLabel: (value) => (!Number.isFinite(value) ? "" : Math.abs(value) >= 1e6 ? compact(value) : number(value, 6)),
};

let vega;
const views = new WeakMap();
const queues = new WeakMap();

function loadVega() {
  return (vega ??= new Promise((resolve, reject) => {
    const script = element("script", { src: asset("vega.js") });
    Object.assign(script, { onload: resolve, onerror: reject });
    document.head.append(script);
  }));
}

const resized = new ResizeObserver((entries) => {
  for (const { target } of entries) {
    const view = views.get(target);
    if (target.clientWidth && target.clientWidth !== view.drawnWidth) {
      view.drawnWidth = target.clientWidth;
      view.width(target.clientWidth).resize().runAsync();
    }
  }
});

// `key` lists [name, shape, style], where the style is a class of charts.css.
function showKey(box, key) {
  if (box.nextElementSibling?.matches(".ks-key")) box.nextElementSibling.remove();
  const items = key.filter(Boolean).map(([name, shape, style]) => {
    const item = element("li");
    item.innerHTML = `<svg viewBox="0 0 26 26" aria-hidden="true"><path class="ks-k-${style}" d="${SWATCHES[shape]}"/></svg>`;
    item.append(name);
    return item;
  });
  if (items.length) box.after(element("ul", { class: "ks-key" }, ...items));
}

// One drawing at a time in each box, so that the last one asked for is the one that stays.
export function draw(box, kind, datasets, { unit, scales = {}, key = [], adjust = () => {} }) {
  const next = async () => {
    const [{ [kind]: spec }] = await Promise.all([json(asset("charts.json")), loadVega()]);
    spec.datasets = { ...spec.datasets, ...datasets };
    spec.width = box.clientWidth;
    if (unit) spec.title = { text: unit, limit: spec.width - 10 };
    for (const [axis, scale] of Object.entries(scales)) {
      // The layers share their scales, so one speaks for all.
      const { encoding } = spec.layer.find(({ encoding }) => encoding.x && encoding.y && !encoding.x2);
      Object.assign(encoding[axis].scale, { nice: false, ...scale });
    }
    adjust(spec);
    views.get(box)?.finalize();
    const options = { renderer: "svg", actions: false, tooltip: { theme: "ksite" }, expressionFunctions: LABELS };
    const { view } = await window.vegaEmbed(box, spec, options);
    view.drawnWidth = spec.width;
    // Thousands of marks tell a screen reader nothing; the caption does.
    box.setAttribute("role", "img");
    box.setAttribute("aria-label", say("chart"));
    box.querySelector("svg").setAttribute("aria-hidden", true);
    showKey(box, key);
    if (!views.has(box)) offerToSave(box.closest("figure"));
    views.set(box, view);
    resized.observe(box);
    box.dataset.drawn = kind;
  };
  queues.set(box, (queues.get(box) ?? Promise.resolve()).then(next).catch((error) => failed(box, error)));
  return queues.get(box);
}

export function failed(box, error) {
  box.textContent = say("chartFailed");
  console.error(error);
}

// Traces are {name, role, y} with either x, or start and days. `x` is a title, or "date".
export function drawPlot(box, traces, { x, y, log = "" }) {
  const dated = x === "date";
  const rows = traces.flatMap((trace, position) =>
    trace.y.map((value, n) => {
      const at = trace.start ? Date.parse(trace.start) + n * trace.days * DAY : dated ? Date.parse(trace.x[n]) : trace.x[n];
      const drawable = value !== null && (value > 0 || log !== "y");
      const tip = { title: trace.name, [dated ? say("date") : x]: dated ? day(at) : number(at), [say("value")]: number(value) };
      return { name: trace.name, role: trace.role, trace: position, order: n, x: at, y: drawable ? value : null, tip };
    }),
  );
  const names = [...new Set(traces.map((trace) => trace.name))];
  function adjust(spec) {
    const ticks = { tickCount: spec.encoding.x.axis.tickCount, labelFlush: true, labelOverlap: true };
    if (!dated) spec.encoding.x = { field: "x", type: "quantitative", title: x, scale: { zero: false }, axis: { ...spec.encoding.y.axis, ...ticks } };
    spec.encoding.y.scale = log === "y" ? { type: "log", nice: false } : {};
    const drawn = (layer) => rows.some((row) => row.y !== null && layer.transform[0].filter.includes(row.role));
    if (spec.layer.some(drawn)) spec.layer = spec.layer.filter(drawn);
    // Lines differ by dash, and show in the legend as such. Where there are none, points differ by shape.
    const lines = names.filter((name) => traces.some((trace) => trace.name === name && trace.role !== "points"));
    const dashes = names.map((name) => DASHES[lines.indexOf(name)] ?? [3, 4]);
    const letters = Math.max(...names.map((name) => name.replace(/[\u3000-\u9fff]/g, "mm").length));
    const columns = Math.max(Math.floor(spec.width / (50 + 6.5 * letters)), 1);
    for (const { encoding } of spec.layer) {
      if (lines.length) delete encoding.shape;
      if (encoding.strokeDash) encoding.strokeDash.scale = { range: dashes };
      for (const channel of [encoding.color, encoding.strokeDash, encoding.shape].filter(Boolean)) {
        const symbol = lines.length ? { symbolType: "stroke", symbolStrokeWidth: 2.5 } : { symbolSize: 60 };
        channel.scale = { ...channel.scale, domain: names };
        channel.legend = names.length > 1 ? { ...channel.legend, ...symbol, columns } : null;
      }
    }
  }
  return draw(box, "plot", { rows }, { unit: y, adjust });
}
