// A box that finds a place or a region by name.

import { ROOT, element, folded, json, say } from "./common.js";

const MOST = 8;

export async function allRegions() {
  const { regions } = await json(new URL("compare/regions.json", ROOT));
  const several = regions.some((region) => region.path.split("/")[0] !== regions[0].path.split("/")[0]);
  return regions.map((region) => ({
    ...region,
    region: region.name,
    name: several ? `${region.name} · ${region.heading}` : region.name,
    also: [region.region],
    url: new URL(region.path, ROOT),
  }));
}

export async function allPlaces() {
  const { places } = await json(new URL("by.place/places.json", ROOT));
  return places.map((place) => ({ ...place, url: new URL(place.path, ROOT) }));
}

const plain = (words) => folded(words).replace(/[^\p{L}\p{N}]+/gu, " ").trim();

// Whole names come first, then those that begin with what was typed, then those that hold every word.
function matching(choices, text) {
  const typed = plain(text);
  const rank = (choice) => {
    const keys = (choice.keys ??= [choice.name, ...choice.also].map(plain));
    const all = `${keys.join(" ")} ${plain(choice.within ?? "")}`;
    const holds = (words) => typed.split(" ").every((word) => words.includes(word));
    return [keys.includes(typed), keys.some((key) => key.startsWith(typed)), keys.some(holds), holds(all)].indexOf(true);
  };
  const ranked = typed ? choices.map((choice) => [rank(choice), choice]).filter(([n]) => n >= 0) : [];
  return ranked.sort(([a], [b]) => a - b).slice(0, MOST).map(([, choice]) => choice);
}

// `choices` may be a function that loads them, which is called when the reader first needs them.
export function picker(label, choices, chosen) {
  const input = element("input", { type: "search", placeholder: say("typeName"), autocomplete: "off", enterkeyhint: "go" });
  const offers = element("div", { class: "ks-offers", "aria-live": "polite" });
  const box = element("div", { class: "ks-picker" }, element("label", {}, element("span", {}, label), input), offers);
  let loading, shown;
  const load = () => (loading ??= Promise.resolve(Array.isArray(choices) ? choices : choices()).catch(() => void (loading = null)));

  function offer(choice) {
    const button = element("button", { type: "button" }, choice.name, ...(choice.within ? [" ", element("small", {}, choice.within)] : []));
    button.onclick = () => {
      close();
      chosen(choice);
    };
    return button;
  }

  function close() {
    input.value = "";
    offers.replaceChildren();
    input.focus();
  }

  async function show() {
    const all = await load();
    const buttons = matching(all ?? [], input.value).map(offer);
    const none = element("p", {}, say(all ? "noSuchName" : "finderFailed"));
    offers.replaceChildren(...(input.value.trim() && !buttons.length ? [none] : buttons));
  }

  input.onfocus = load;
  input.oninput = () => (shown = show());
  box.onkeydown = async (event) => {
    const stops = [input, ...offers.querySelectorAll("button")];
    const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
    if (event.isComposing) return; // the keys belong to an input method
    if (step) {
      event.preventDefault();
      stops.at((stops.indexOf(event.target) + step) % stops.length).focus();
    } else if (event.key === "Escape") {
      close();
    } else if (event.key === "Enter" && event.target === input) {
      await shown;
      offers.querySelector("button")?.click();
    }
  };
  return box;
}

export function start(box) {
  box.append(picker(box.dataset.find, allPlaces, (place) => location.assign(place.url)));
}
