// Draws the Altair specifications with Vega, which is loaded when first needed.

import { DAY, ROOT, element, isoDate, json, number } from "./common.js";

const DASHES = [[1, 0], [7, 3], [2, 2], [8, 3, 2, 3], [12, 4], [4, 6], [1, 4]];

let vega;
const views = new WeakMap();
const queues = new WeakMap();

function loadVega() {
  return (vega ??= new Promise((resolve, reject) => {
    const script = element("script", { src: new URL("assets/vega.js", ROOT) });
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

// One drawing at a time in each box, so that the last one asked for is the one that stays.
export function draw(box, kind, datasets, adjust = () => {}) {
  const next = async () => {
    const [spec] = await Promise.all([json(new URL(`assets/charts/${kind}.json`, ROOT)), loadVega()]);
    spec.datasets = { ...spec.datasets, ...datasets };
    spec.width = box.clientWidth;
    adjust(spec);
    views.get(box)?.finalize();
    const tooltip = { theme: "ksite" };
    const { view } = await window.vegaEmbed(box, spec, { renderer: "svg", actions: false, tooltip });
    view.drawnWidth = spec.width;
    // Thousands of marks tell a screen reader nothing; the caption does.
    box.setAttribute("role", "img");
    box.setAttribute("aria-label", "Chart, described in the text beside it");
    box.querySelector("svg").setAttribute("aria-hidden", true);
    views.set(box, view);
    resized.observe(box);
    box.dataset.drawn = kind;
  };
  queues.set(box, (queues.get(box) ?? Promise.resolve()).then(next).catch((error) => failed(box, error)));
  return queues.get(box);
}

export function failed(box, error) {
  box.textContent = "The chart could not be loaded. Try reloading the page.";
  console.error(error);
}

// Traces are {name, role, y} with either x, or start and days. `x` is a title, or "date".
export function drawPlot(box, traces, { x, y, log = "" }) {
  const dated = x === "date";
  const rows = traces.flatMap((trace, position) =>
    trace.y.map((value, n) => {
      const at = trace.start ? Date.parse(trace.start) + n * trace.days * DAY : dated ? Date.parse(trace.x[n]) : trace.x[n];
      const drawable = value !== null && (value > 0 || log !== "y");
      const labels = { at: dated ? isoDate(at) : number(at), value: number(value) };
      return { name: trace.name, role: trace.role, trace: position, order: n, x: at, y: drawable ? value : null, ...labels };
    }),
  );
  const names = [...new Set(traces.map((trace) => trace.name))];
  return draw(box, "plot", { rows }, (spec) => {
    const ticks = { tickCount: { expr: "ceil(width / 110)" }, labelFlush: true, labelOverlap: true };
    spec.encoding.x = dated
      ? { field: "x", type: "temporal", title: null, scale: { type: "utc" }, axis: { ...ticks, format: "%Y-%m-%d", grid: false } }
      : { field: "x", type: "quantitative", title: x, scale: { zero: false }, axis: ticks };
    const axis = { labelExpr: "abs(datum.value) >= 10000 && datum.label ? format(datum.value, '~s') : datum.label" };
    spec.encoding.y = { field: "y", type: "quantitative", title: y, axis, scale: log === "y" ? { type: "log", nice: false } : {} };
    const drawn = (layer) => rows.some((row) => row.y !== null && layer.transform[0].filter.includes(row.role));
    if (spec.layer.some(drawn)) spec.layer = spec.layer.filter(drawn);
    // Lines differ by dash, and show in the legend as such. Where there are none, points differ by shape.
    const lines = names.filter((name) => traces.some((trace) => trace.name === name && trace.role !== "points"));
    const dashes = names.map((name) => DASHES[lines.indexOf(name)] ?? [3, 4]);
    const columns = Math.max(Math.floor(spec.width / (50 + 6.5 * Math.max(...names.map((name) => name.length)))), 1);
    for (const { encoding } of spec.layer) {
      if (lines.length) delete encoding.shape;
      if (encoding.strokeDash) encoding.strokeDash.scale = { range: dashes };
      for (const channel of [encoding.color, encoding.strokeDash, encoding.shape].filter(Boolean)) {
        const symbol = lines.length ? { symbolType: "stroke", symbolStrokeWidth: 2.5 } : { symbolSize: 60 };
        channel.scale = { ...channel.scale, domain: names };
        channel.legend = names.length > 1 ? { ...channel.legend, ...symbol, columns } : null;
      }
    }
  });
}
