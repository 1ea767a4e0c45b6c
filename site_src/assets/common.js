// What the other scripts share. Text from data only ever becomes a text node or an attribute.

import WORDS from "./words.js";

export const DAY = 864e5;
// English pages put the day before the month.
export const LANG = document.documentElement.lang === "en" ? "en-GB" : document.documentElement.lang;
export const ROOT = new URL("../", import.meta.url);
// With the version that this script was asked for by.
export const asset = (name) => new URL(name + new URL(import.meta.url).search, import.meta.url);

export function element(tag, attributes = {}, ...children) {
  const made = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
  made.append(...children);
  return made;
}

// A message of templates/parts/script-words.txt, with its {placeholders} filled in.
export const say = (key, values = {}) => WORDS[key].replace(/\{(\w+)\}/g, (_, name) => values[name]);

// The name of a line in a JSON file, which is English in every language's site.
export const lineName = (name) => (Object.hasOwn(WORDS.lines, name) ? WORDS.lines[name] : name);

const NUMBERS = new Intl.NumberFormat(LANG, { maximumFractionDigits: 12 });
const DAYS = new Intl.DateTimeFormat(LANG, { dateStyle: LANG === "ja" ? "long" : "medium", timeZone: "UTC" });

export function number(value, digits = 3) {
  if (!Number.isFinite(value)) return "–";
  const rounded = Math.abs(value) >= 10 ** digits ? Math.round(value) : Number(value.toPrecision(digits));
  return NUMBERS.format(rounded).replace("-", "−");
}

export const day = (time) => DAYS.format(new Date(time));

const texts = new Map();

export function text(address) {
  const url = new URL(address, location.href).href;
  if (!texts.has(url)) {
    const arriving = fetch(url).then((answer) => {
      if (!answer.ok) throw new Error(`${url}: ${answer.status}`);
      return answer.text();
    });
    arriving.catch(() => texts.delete(url));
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

// Lower case without accents, and hiragana as katakana, for matching what a reader types.
export const folded = (words) =>
  words
    .normalize("NFKD")
    .replace(/\p{M}/gu, "")
    .replace(/[ぁ-ゖ]/g, (kana) => String.fromCharCode(kana.charCodeAt(0) + 0x60))
    .toLowerCase();

// A chart in a closed section has no width yet.
export function whenShown(box, action) {
  const section = box.closest("details:not([open])");
  if (section) section.addEventListener("toggle", action, { once: true });
  else action();
}

// Buttons of which one is pressed. `choices` are [name, value].
export function choice(choices, pressed, chosen) {
  const buttons = choices.map(([name, value]) => {
    const button = element("button", { type: "button", "aria-pressed": value === pressed }, name);
    button.onclick = () => {
      buttons.forEach((other) => other.setAttribute("aria-pressed", other === button));
      chosen(value);
    };
    return button;
  });
  return buttons;
}
