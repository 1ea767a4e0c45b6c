// Brings each page's parts to life. Status and tables read without any of this.

const PARTS = {
  "[data-list]": "./lists.js",
  "[data-groups]": "./groups.js",
  "[data-map]": "./map.js",
  "[data-chart]": "./charts.js",
  "[data-what-if]": "./what-if.js",
  "[data-find]": "./picker.js",
  "[data-compare]": "./compare.js",
  "[data-subscribe]": "./subscribe.js",
};

// The reader's clock decides, since a site that has stopped cannot say so itself.
function warnIfOverdue() {
  const ago = new Intl.RelativeTimeFormat(document.documentElement.lang);
  const daysSince = (date) => Math.floor((Date.now() - Date.parse(date)) / 864e5);
  for (const notice of document.querySelectorAll("[data-overdue]")) {
    const { newest, overdue, paused } = notice.dataset;
    notice.querySelector("span")?.replaceChildren(` (${ago.format(-daysSince(newest), "day")})`);
    notice.hidden = daysSince(newest) <= Number(overdue) || daysSince(paused) <= 0;
  }
  for (const list of document.querySelectorAll("[data-faults]")) list.hidden = !list.querySelector("li:not([hidden])");
}

for (const button of document.querySelectorAll("[data-print]")) {
  button.hidden = false;
  button.onclick = () => print();
}

warnIfOverdue();
document.addEventListener("visibilitychange", warnIfOverdue);

for (const [selector, script] of Object.entries(PARTS)) {
  const found = document.querySelectorAll(selector);
  if (found.length) import(script).then((part) => found.forEach((element) => part.start(element)));
}
