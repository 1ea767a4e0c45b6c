// Saves a figure as a PNG that can stand alone: with its title, key and credit.

import { element, say } from "./common.js";

const STYLES = ["fill", "fill-rule", "fill-opacity", "stroke", "stroke-width", "stroke-dasharray", "stroke-opacity", "stroke-linejoin", "opacity", "vector-effect", "font-family", "font-size"];
const [PAD, SHARPNESS, LEAST_WIDTH] = [20, 2, 480];

// An image knows nothing of the page's style sheets and patterns, so it takes them along.
async function image(svg, width, height, patterns) {
  const styled = (original) => {
    const copy = original.cloneNode(true);
    const copies = copy.querySelectorAll("*");
    original.querySelectorAll("*").forEach((part, n) => {
      const style = getComputedStyle(part);
      for (const name of STYLES) copies[n].style.setProperty(name, style.getPropertyValue(name));
    });
    return copy;
  };
  const copy = styled(svg);
  if (patterns && !svg.contains(patterns)) copy.append(styled(patterns));
  copy.querySelector(".ks-map-mark")?.remove();
  copy.setAttribute("width", width);
  copy.setAttribute("height", height);
  const made = new Image();
  made.src = `data:image/svg+xml,${encodeURIComponent(new XMLSerializer().serializeToString(copy))}`;
  await made.decode();
  return made;
}

// The page's heading, the figure's own, and the source that the page credits.
function fromPage(figure) {
  const words = (heading) => [...heading.childNodes].map((node) => node.textContent.trim()).filter(Boolean).join(" · ");
  const article = figure.closest("article");
  const above = [...article.querySelectorAll("h2")].findLast((h) => h.compareDocumentPosition(figure) & Node.DOCUMENT_POSITION_FOLLOWING);
  const subtitle = figure.closest("details")?.querySelector("summary").firstChild.textContent.trim() ?? (above && words(above));
  const source = (figure.closest("[data-credit]") ?? article.querySelector("[data-credit]"))?.dataset.credit;
  return { title: words(article.querySelector("h1")), subtitle, credit: source ? say("source", { source }) : "" };
}

async function picture(figure, { title, subtitle, credit }) {
  const svg = figure.querySelector(".ks-chart svg, .ks-map-picture");
  const own = svg.viewBox.baseVal;
  const width = Math.max(svg.getBoundingClientRect().width, LEAST_WIDTH);
  const [ink, soft, paper] = ["--ks-ink", "--ks-soft", "--md-default-bg-color"].map((name) => getComputedStyle(figure).getPropertyValue(name));
  const canvas = element("canvas");
  const pen = canvas.getContext("2d");
  const steps = [];
  let y = PAD;

  const font = (size, weight = 400) => `${weight} ${size}px ${getComputedStyle(figure).fontFamily}`;
  const write = (text, x, top, style, colour) => steps.push(() => Object.assign(pen, { font: style, fillStyle: colour }).fillText(text, x, top));
  const place = (...drawn) => steps.push(() => pen.drawImage(...drawn));
  function paragraph(text, size, colour, weight) {
    pen.font = font(size, weight);
    const lines = [""];
    for (const word of text.match(/[\u3000-\u9fff]|[^\s\u3000-\u9fff]+\s*|\s/g) ?? []) {
      if (lines.at(-1) && pen.measureText(lines.at(-1) + word).width > width) lines.push("");
      lines[lines.length - 1] += word;
    }
    for (const line of lines.filter(Boolean)) write(line, PAD, (y += 1.35 * size), pen.font, colour);
  }

  paragraph(title, 19, ink, 700);
  paragraph(subtitle ?? "", 14, soft);
  const height = (width * own.height) / own.width;
  place(await image(svg, width, height), PAD, y + 12, width, height);
  y += height + 20;
  let x = 0;
  for (const item of figure.querySelectorAll(".ks-key li:not([hidden])")) {
    pen.font = font(12);
    const length = 19 + pen.measureText(item.textContent).width;
    if (x && x + length > width) [x, y] = [0, y + 20];
    place(await image(item.querySelector("svg"), 14, 14, svg.querySelector("defs")), PAD + x, y, 14, 14);
    write(item.textContent, PAD + x + 19, y + 11, pen.font, ink);
    x += length + 14;
  }
  if (x) y += 22;
  paragraph(credit, 11, soft);
  paragraph([document.querySelector(".md-banner")?.innerText.trim(), location.host + decodeURI(location.pathname)].filter(Boolean).join(" · "), 11, soft);

  Object.assign(canvas, { width: SHARPNESS * (width + 2 * PAD), height: SHARPNESS * (y + PAD) });
  pen.fillStyle = paper;
  pen.fillRect(0, 0, canvas.width, canvas.height);
  pen.scale(SHARPNESS, SHARPNESS);
  steps.forEach((step) => step());
  return canvas.toDataURL();
}

// `describe` gives the title, subtitle and credit at the time of saving.
export function offerToSave(figure, describe = fromPage) {
  const button = element("button", { type: "button", class: "ks-save" }, say("save"));
  button.onclick = async () => {
    const about = describe(figure);
    const name = `${about.title} ${about.subtitle ?? ""}`.toLowerCase().match(/[\p{L}\p{N}]+/gu) ?? ["ksite"];
    element("a", { href: await picture(figure, about), download: `${name.join("-").slice(0, 100)}.png` }).click();
  };
  figure.querySelector("figcaption").append(" ", button);
}
