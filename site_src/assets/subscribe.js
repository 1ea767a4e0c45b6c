// The addresses of one region's feeds, status and badge.

import { element } from "./common.js";
import { allRegions, picker } from "./picker.js";

const FILES = {
  "feed.xml": "Alerts",
  "feed-early.xml": "Alerts and early warnings",
  "status.json": "Status, for programs",
  "badge.svg": "A badge for your own page",
};

export async function start(box) {
  const regions = await allRegions();
  const result = element("div", { "aria-live": "polite" });

  function show(region) {
    const items = Object.entries(FILES).map(([file, what]) => {
      const href = new URL(file, region.url).href;
      return element("li", {}, `${what}: `, element("a", { href, class: "ks-address" }, href));
    });
    const badge = element("img", { src: new URL("badge.svg", region.url), alt: `The badge of ${region.region}` });
    result.replaceChildren(element("h3", {}, region.name), element("ul", {}, ...items), badge);
  }

  box.append(picker("Region", regions, show), result);
  const asked = regions.find((region) => region.path === new URLSearchParams(location.search).get("region"));
  if (asked) show(asked);
}
