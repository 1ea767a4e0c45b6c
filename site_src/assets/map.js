// Brings a map to life: other weeks, other data, and a tip for the pointer, a finger or the keys.

import { DAY, LANG, day, element, say, text } from "./common.js";
import { offerToSave } from "./save.js";

const SCALES = "12345abcde"; // letters that the key shows even when no place has them
const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };
const STEPS = { PageDown: 1, PageUp: -1 }; // by name, since no arrow may lead to a place in a crowd
const FINGER = 14; // pixels by which a tap may miss a dot

const least = (items, cost) => items.reduce((best, item) => (cost(item) < (best ? cost(best) : Infinity) ? item : best), null);
const spot = (place) => place.dataset.at.split(" ").map(Number);

// The nearest place that way, where straying sideways counts double.
function neighbour(places, from, [right, down]) {
  return least(places, (place) => {
    const [x, y] = spot(place).map((value, n) => value - spot(from)[n]);
    const along = x * right + y * down;
    return along > 0 ? along + 2 * Math.abs(x * down - y * right) : Infinity;
  });
}

async function fetched(address) {
  const svg = new DOMParser().parseFromString(await text(address), "image/svg+xml").documentElement;
  const base = new URL(address, location.href);
  for (const link of svg.querySelectorAll("a")) link.setAttribute("href", new URL(link.getAttribute("href"), base));
  return document.adoptNode(svg);
}

export function start(figure) {
  const find = (selector) => figure.querySelector(selector);
  const [frame, slider, select, caption] = [".ks-map-frame", "[type=range]", "select", ".ks-map-week"].map(find);
  const buttons = [...figure.querySelectorAll("button[value]")];
  const key = [...figure.querySelectorAll(".ks-key li")];
  const tip = element("a", { class: "ks-map-tip", tabindex: -1, "aria-hidden": true, hidden: "" });
  const list = element("dl");
  const listed = element("details", { class: "ks-more ks-map-list" }, element("summary", {}, say("asList")), list);
  const fault = element("span", { role: "status" });
  let svg, places, mode, preferred, pointed, mark, touched;

  const letter = (place, kind = mode) => place.dataset[kind][slider.value];
  const named = (place, kind) => key.find(({ dataset }) => dataset.mode === kind && dataset.letter === letter(place, kind)).textContent;
  const onScreen = (place) => new DOMPoint(...spot(place)).matrixTransform(svg.getScreenCTM());

  function facts(place) {
    const kinds = letter(place) === "x" ? [mode] : letter(place, "level") === "n" && mode !== "level" ? ["trend"] : ["level", "trend"];
    return [kinds.map((kind) => named(place, kind)).join(" · "), slider.value === slider.max && place.dataset.amount].filter(Boolean);
  }

  function point(place) {
    pointed = place;
    tip.hidden = !place;
    mark.replaceChildren(...[...(place?.children ?? [])].map((part) => part.cloneNode()));
    if (!place) return;
    tip.href = place.getAttribute("href");
    tip.replaceChildren(element("b", {}, place.dataset.name), ...facts(place).map((fact) => element("span", {}, fact)));
    const [at, box] = [onScreen(place), frame.getBoundingClientRect()];
    const above = at.y - box.top - tip.offsetHeight - 16;
    tip.style.left = `${Math.max(Math.min(at.x - box.left - tip.offsetWidth / 2, box.width - tip.offsetWidth), 0)}px`;
    tip.style.top = `${above < 0 ? at.y - box.top + 16 : above}px`;
  }

  function showList() {
    if (!listed.open) return;
    const groups = key.filter(({ dataset }) => dataset.mode === mode);
    list.replaceChildren(
      ...[...groups.slice(0, 5).reverse(), ...groups.slice(5)].flatMap((item) => {
        const links = places.filter((place) => letter(place) === item.dataset.letter).map((place) => element("a", { href: place.getAttribute("href") }, place.dataset.name));
        return links.length ? [element("dt", {}, item.textContent), element("dd", {}, ...links)] : [];
      }),
    );
  }

  function show() {
    caption.textContent = say("weekTo", { day: day(Date.parse(svg.dataset.day) - (slider.max - slider.value) * 7 * DAY) });
    slider.setAttribute("aria-valuetext", caption.textContent);
    for (const place of places) {
      place.setAttribute("class", `ks-m${letter(place)}`);
      place.setAttribute("aria-label", `${place.dataset.name}: ${facts(place).join(", ")}`);
    }
    // The key holds still while the slider moves.
    const used = SCALES + places.map((place) => place.dataset[mode]).join("");
    for (const item of key) item.hidden = item.dataset.mode ? item.dataset.mode !== mode || !used.includes(item.dataset.letter) : !svg.querySelector(".ks-mo");
    for (const button of buttons) button.setAttribute("aria-pressed", button.value === mode);
    find("[data-about=level]").hidden = mode !== "level";
    point(pointed);
    showList();
  }

  function adopt(picture) {
    const wanted = svg && slider.value !== slider.max ? Date.parse(svg.dataset.day) - (slider.max - slider.value) * 7 * DAY : Infinity;
    [svg, pointed] = [picture, null];
    frame.replaceChildren(svg, tip);
    mark = svg.appendChild(document.createElementNS(svg.namespaceURI, "g"));
    mark.setAttribute("class", "ks-map-mark");
    places = [...svg.querySelectorAll("a")].sort((a, b) => a.dataset.name.localeCompare(b.dataset.name, LANG));
    places.forEach((place, n) => {
      place.querySelector("title").remove();
      place.setAttribute("tabindex", n ? -1 : 0);
    });
    svg.setAttribute("aria-description", say("mapKeys"));
    slider.max = places[0].dataset.level.length - 1;
    slider.value = slider.max - Math.max(Math.round((Date.parse(svg.dataset.day) - wanted) / (7 * DAY)), 0);
    const hasLevels = places.some((place) => /\d/.test(place.dataset.level));
    buttons[0].disabled = !hasLevels;
    buttons[0].title = hasLevels ? "" : find("[data-letter=n]").textContent;
    mode = (hasLevels && preferred) || svg.dataset.mode;
    find("[data-notice]").hidden = !svg.dataset.boundaries;
    find(".ks-map-left-off").textContent = svg.dataset.leftOff;
    show();
    figure.dataset.drawn = svg.dataset.title;
  }

  const under = (event) => event.target.closest("a[data-name]");
  frame.onpointerdown = (event) => (touched = event.pointerType !== "mouse");
  frame.onpointerover = (event) => event.pointerType === "mouse" && point(under(event));
  frame.onpointerleave = (event) => event.pointerType === "mouse" && point(null);
  frame.addEventListener("focusin", (event) => event.target.matches(":focus-visible") && point(under(event)));
  frame.addEventListener("focusout", (event) => event.relatedTarget !== tip && !touched && point(null));
  // A finger cannot hover, so its first tap shows the tip, and a second one follows the link.
  frame.onclick = (event) => {
    if (!touched || tip.contains(event.target)) return;
    const distance = (place) => Math.hypot(onScreen(place).x - event.clientX, onScreen(place).y - event.clientY);
    const dot = least(places.filter((place) => place.querySelector("circle")), distance);
    const place = under(event) ?? (dot && distance(dot) < FINGER ? dot : null);
    event.preventDefault();
    if (place && place === pointed) location.assign(tip.href);
    else point(place);
  };
  frame.onkeydown = (event) => {
    const from = under(event);
    touched = false;
    if (event.key === "Escape") point(null);
    if (!from || !(ARROWS[event.key] || STEPS[event.key]) || event.ctrlKey || event.altKey || event.metaKey) return;
    event.preventDefault();
    const step = STEPS[event.key];
    const next = (step ? places[places.indexOf(from) + step] : neighbour(places, from, ARROWS[event.key])) ?? from;
    from.setAttribute("tabindex", -1);
    next.setAttribute("tabindex", 0);
    next.focus();
  };
  slider.oninput = show;
  listed.ontoggle = showList;
  for (const button of buttons) {
    button.onclick = () => {
      mode = preferred = button.value;
      show();
    };
  }
  let current = select?.value;
  select?.addEventListener("change", async () => {
    const asked = select.value;
    const picture = await fetched(asked).catch(() => null);
    if (asked !== select.value) return;
    fault.textContent = picture ? "" : say("mapFailed");
    if (picture) adopt(picture);
    select.value = current = picture ? asked : current;
  });

  frame.after(fault);
  find("figcaption").before(listed);
  offerToSave(figure, () => {
    const { title, source, boundaries } = svg.dataset;
    const credit = [source && say("source", { source }), boundaries && say("boundaries", { boundaries })].filter(Boolean).join(" · ");
    return { title, subtitle: `${buttons.find((button) => button.value === mode).textContent} · ${caption.textContent}`, credit };
  });
  adopt(frame.querySelector("svg"));
}
