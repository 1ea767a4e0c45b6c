// Odagaki's measures: cases change at the rate (1 − x)·βN − q − γ.

import { element, number, say, whenShown } from "./common.js";
import { drawPlot } from "./draw.js";

const DAYS = Array.from({ length: 31 }, (_, n) => 2 * n);

function slider(name, max, value) {
  const input = element("input", { type: "range", min: 0, max, step: "any", value });
  const shown = element("span");
  return { input, shown, label: element("label", {}, element("span", {}, `${name}: `, shown), input) };
}

export function start(box) {
  const [beta, q, gamma] = ["beta", "q", "gamma"].map((name) => Number(box.dataset[name]));
  const contacts = slider(say("contactsCut"), 100, 0);
  const quarantine = slider(say("quarantined"), Math.max(50, 400 * q), 100 * q);
  const answer = element("output");
  const chart = element("div", { class: "ks-chart" });
  const curve = (name, rate) => {
    const y = DAYS.map((day) => 100 * Math.exp(rate * day));
    return { name, role: "line", x: DAYS, y: y.map((value) => (value < 1 || value > 1e4 ? null : value)) };
  };
  const rate = () => (1 - contacts.input.value / 100) * beta - quarantine.input.value / 100 - gamma;

  function tell() {
    contacts.shown.textContent = `${Math.round(contacts.input.value)}%`;
    quarantine.shown.textContent = `${number(Math.round(10 * quarantine.input.value) / 10)}%`;
    answer.textContent = rate() < -1e-6 ? say("toTenth", { n: number(Math.LN10 / -rate()) }) : say("noFall");
  }

  function plot() {
    const traces = [curve(say("asFitted"), beta - q - gamma), curve(say("withMeasures"), rate())];
    drawPlot(chart, traces, { x: say("daysFromNow"), y: say("ofToday"), log: "y" });
  }

  box.append(element("fieldset", { class: "ks-what-if" }, element("legend", {}, say("whatIf")), contacts.label, quarantine.label, answer));
  box.append(element("figure", { class: "ks-figure" }, chart, element("figcaption")));
  box.oninput = tell;
  box.onchange = plot;
  tell();
  whenShown(box, plot);
}
