// Draws the Altair specifications with Vega, which is loaded when first needed.

import { DAY, ROOT, element, isoDate, json, number } from "./common.js";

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
    const ticks = { tickCount: { expr: "ceil(width / 110)" }, labelFlush: true };
    spec.encoding.x = dated
      ? { field: "x", type: "temporal", title: null, scale: { type: "utc" }, axis: { ...ticks, format: "%Y-%m-%d", grid: false } }
      : { field: "x", type: "quantitative", title: x, scale: { zero: false }, axis: ticks };
    const axis = { labelExpr: "abs(datum.value) >= 10000 && datum.label ? format(datum.value, '~s') : datum.label" };
    spec.encoding.y = { field: "y", type: "quantitative", title: y, axis, scale: log === "y" ? { type: "log", nice: false } : {} };
    for (const { encoding } of spec.layer) {
      for (const channel of [encoding.color, encoding.strokeDash, encoding.shape].filter(Boolean)) {
        channel.scale = { ...channel.scale, domain: names };
        if (names.length === 1) channel.legend = null;
      }
    }
  });
}
