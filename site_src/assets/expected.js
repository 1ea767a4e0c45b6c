// A region's weeks as bars, over the band of what was expected.

import { DAY, day, json, number, say } from "./common.js";
import { draw } from "./draw.js";

const WEEK = 7 * DAY;

export async function expected(box, days) {
  const { weeks, settled } = await json(box.dataset.src);
  const all = weeks.observed.map((observed, n) => {
    const time = Date.parse(weeks.first) + n * WEEK;
    const [under, mean, high, flagged] = ["under", "expected", "high", "flagged"].map((name) => weeks[name][n]);
    const provisional = time > Date.parse(settled);
    const tip = { title: say("weekTo", { day: day(time) }), [say("reported")]: under ? `<${number(under)}` : number(observed) };
    if (mean !== null) tip[say("expected")] = number(mean, 2);
    if (high !== null) tip[say("upTo")] = number(high);
    if (provisional) tip[say("note")] = say("provisional");
    const colour = flagged ? "up" : under ? "faint" : "down";
    const sides = { from: time - WEEK / 2, to: time + WEEK / 2, left: time - 0.38 * WEEK, right: time + 0.38 * WEEK };
    return { time, ...sides, cases: under ?? observed, under, mean, high, flagged, provisional, tip, fill: `var(--ks-${colour})`, alpha: under || provisional ? 0.45 : 1 };
  });
  const rows = all.filter((row) => row.time > all.at(-1).time - days * DAY);
  const most = (field) => rows.reduce((highest, row) => Math.max(highest, row[field]), 0);
  // After a large outbreak the band is very wide, and must not flatten the bars.
  const top = 1.12 * Math.max(most("cases"), Math.min(most("high"), 2 * most("cases")), 4);
  await draw(box, "expected", { rows }, {
    unit: box.dataset.y,
    scales: { x: { domain: [rows[0].from, rows.at(-1).to] }, y: { domain: [0, top] } },
    adjust: (spec) => (spec.config.axisY = { tickMinStep: 1 }),
    key: [
      [say("reported"), "area", "bar"],
      most("flagged") && [say("above"), "area", "flagged"],
      most("provisional") && [say("provisional"), "area", "band50"],
      most("under") && [say("hidden"), "bar", "past"],
      most("mean") && [say("expected"), "line", "k"],
      most("high") && [say("usualRange"), "area", "usual"],
    ],
  });
}
