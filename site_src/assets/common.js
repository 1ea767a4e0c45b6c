// What the other scripts share. Text from data only ever becomes a text node or an attribute.

export const DAY = 864e5;
export const ROOT = new URL("../", import.meta.url);

export function element(tag, attributes = {}, ...children) {
  const made = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
  made.append(...children);
  return made;
}

export function number(value, digits = 3) {
  if (!Number.isFinite(value)) return "–";
  const rounded = Math.abs(value) >= 10 ** digits ? Math.round(value) : Number(value.toPrecision(digits));
  return rounded.toLocaleString("en", { maximumFractionDigits: 12 }).replace("-", "−");
}

export const isoDate = (time) => new Date(time).toISOString().slice(0, 10);

const texts = new Map();

function text(address) {
  const url = new URL(address, location.href).href;
  if (!texts.has(url)) {
    const arriving = fetch(url).then((answer) => {
      if (!answer.ok) throw new Error(`${url}: ${answer.status}`);
      return answer.text();
    });
    texts.set(url, arriving);
  }
  return texts.get(url);
}

export const json = async (address) => JSON.parse(await text(address));

// A region's series.csv. It holds no names, so no cell is quoted. ISO dates parse as UTC.
export async function series(address) {
  const [header, ...lines] = (await text(address)).trim().split("\n");
  const names = header.split(",");
  const value = (cell) => (cell === "" ? null : Number.isNaN(Number(cell)) ? cell : Number(cell));
  return lines.map((line) => {
    const row = Object.fromEntries(line.split(",").map((cell, n) => [names[n], value(cell)]));
    return { ...row, time: Date.parse(row.date) };
  });
}

// Lower case without accents, for matching what a reader types.
export const folded = (words) => words.normalize("NFKD").replace(/\p{M}/gu, "").toLowerCase();

// A chart in a closed section has no width yet.
export function whenShown(box, action) {
  const section = box.closest("details:not([open])");
  if (section) section.addEventListener("toggle", action, { once: true });
  else action();
}
