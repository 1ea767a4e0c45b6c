// A box that finds a region by name.

import { ROOT, element, folded, json } from "./common.js";

const MOST = 8;

export async function allRegions() {
  const { regions } = await json(new URL("compare/regions.json", ROOT));
  const several = regions.some((region) => region.title !== regions[0].title);
  return regions.map((region) => ({
    ...region,
    name: several ? `${region.region} · ${region.title}` : region.region,
    url: new URL(region.path, ROOT),
  }));
}

export function picker(label, regions, chosen) {
  const input = element("input", { type: "search", placeholder: "Type a name", autocomplete: "off" });
  const offers = element("div", { class: "ks-controls", "aria-live": "polite" });
  const keys = regions.map((region) => folded(region.name));
  input.oninput = () => {
    const typed = folded(input.value.trim());
    const starts = regions.filter((_, n) => keys[n].startsWith(typed));
    const within = regions.filter((_, n) => keys[n].indexOf(typed) > 0);
    const buttons = [...starts, ...within].slice(0, typed ? MOST : 0).map((region) => {
      const button = element("button", { type: "button" }, region.name);
      button.onclick = () => {
        input.value = "";
        offers.replaceChildren();
        input.focus();
        chosen(region);
      };
      return button;
    });
    offers.replaceChildren(...(typed && !buttons.length ? ["No region has that name."] : buttons));
  };
  input.onkeydown = (event) => event.key === "Enter" && offers.querySelector("button")?.click();
  return element("div", {}, element("div", { class: "ks-controls" }, element("label", {}, label, input)), offers);
}

export async function start(box) {
  box.append(picker("Find a place", await allRegions(), (region) => location.assign(region.url)));
}
