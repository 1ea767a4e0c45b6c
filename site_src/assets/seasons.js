// This season over the past ones, with the bands of the levels.

import { DAY, day, json, number, say } from "./common.js";
import { draw } from "./draw.js";

const WEEK = 7 * DAY;
const NAMED_SHARE = 0.055; // of the chart's height, that a band needs for its name

function bands(limits, top) {
  if (!limits.length) return [];
  return [0, ...limits].flatMap((low, n) => {
    const high = Math.min(limits[n] ?? top, top);
    const name = high - low > NAMED_SHARE * top ? say(`level${n + 1}`) : "";
    return high > low ? [{ low, high, name, fill: `var(--ks-level-${n + 1})`, alpha: 0.3 }] : [];
  });
}

export async function seasons(box) {
  const { seasons, limits, settled } = await json(box.dataset.src);
  const now = seasons.at(-1);
  const start = Date.parse(now.start);
  const rows = seasons.flatMap((season) =>
    season.values.map((value, n) => {
      const date = Date.parse(season.first) + n * WEEK;
      const age = now.start.slice(0, 4) - season.start.slice(0, 4);
      const time = start + date - Date.parse(season.start);
      return { season: season.name, age, time, value, under: season.under?.[n], provisional: date > Date.parse(settled) };
    }),
  );
  const tips = Array.from({ length: 53 }, (_, n) => {
    const time = Date.parse(now.first) + n * WEEK;
    const near = rows.filter((row) => Math.abs(row.time - time) < WEEK / 2).reverse();
    // The space keeps a year from being taken for an index, which would change the order.
    const amounts = near.map((row) => [`${row.season} `, row.under ? `<${number(row.under)}` : number(row.value)]);
    return { from: time - WEEK / 2, to: time + WEEK / 2, tip: { title: say("weekTo", { day: day(time) }), ...Object.fromEntries(amounts) } };
  });
  const top = 1.08 * Math.max(...rows.map((row) => row.value ?? row.under ?? 0), 1.05 * (limits[2] ?? 0));
  const last = rows.find((row) => row.age === 1);
  const older = [...new Set(rows.filter((row) => row.age > 1).map((row) => row.season))];
  const present = rows.filter((row) => row.age === 0);
  await draw(box, "seasons", { rows, tips, bands: bands(limits, top) }, {
    unit: box.dataset.y,
    scales: { x: { domain: [start, start + 366 * DAY] }, y: { domain: [0, top] } },
    key: [
      [now.name, "line", "present"],
      last && [last.season, "line", "last"],
      older.length && [older.length > 1 ? say("range", { low: older[0], high: older.at(-1) }) : older[0], "line", "past"],
      present.some((row) => row.provisional) && [say("provisional"), "dot", "provisional"],
      present.some((row) => row.under) && [say("hidden"), "bar", "past"],
    ],
  });
}
