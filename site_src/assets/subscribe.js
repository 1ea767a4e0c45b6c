// The addresses of a place's feeds, or of one region's feeds, status and badge.

import { element, say } from "./common.js";
import { allPlaces, allRegions, picker } from "./picker.js";

const FEEDS = { "feed.xml": "feedAlerts", "feed-early.xml": "feedEarly" };
const FILES = { ...FEEDS, "status.json": "statusFile", "badge.svg": "badgeFile" };

export async function start(box) {
  const [places, regions] = await Promise.all([allPlaces(), allRegions()]);
  // On a site of one dataset, a place is its region.
  const paths = new Set(regions.map((region) => region.path));
  const whole = places.filter((place) => !paths.has(place.path));
  const choices = [...whole.map((place) => ({ ...place, name: say("everyDisease", { place: place.name }), also: [place.name, ...place.also] })), ...regions];
  const result = element("div", { "aria-live": "polite" });

  function show({ name, region, url }) {
    const items = Object.entries(region ? FILES : FEEDS).map(([file, what]) => {
      const href = new URL(file, url).href;
      return element("li", {}, `${say(what)}: `, element("a", { href, class: "ks-address" }, href));
    });
    result.replaceChildren(element("h3", {}, name), element("ul", {}, ...items));
    if (region) result.append(element("img", { src: new URL("badge.svg", url), alt: say("badgeOf", { place: region }) }));
  }

  box.append(picker(say("placeOrRegion"), choices, show), result);
  const asked = choices.find((choice) => choice.path === new URLSearchParams(location.search).get("region"));
  if (asked) show(asked);
}
