// Brings each page's parts to life. Status and tables read without any of this.

const PARTS = {
  "[data-list]": "./lists.js",
  "[data-chart]": "./charts.js",
  "[data-what-if]": "./what-if.js",
  "[data-find]": "./picker.js",
  "[data-compare]": "./compare.js",
  "[data-subscribe]": "./subscribe.js",
};

// The reader's clock decides, since a site that has stopped cannot say so itself.
function warnIfOverdue() {
  for (const notice of document.querySelectorAll("[data-overdue]")) {
    const age = Math.floor((Date.now() - Date.parse(notice.dataset.newest)) / 864e5);
    notice.querySelector("span").textContent = `, ${age.toLocaleString("en")} days ago`;
    notice.hidden = age <= Number(notice.dataset.overdue);
  }
}

warnIfOverdue();
document.addEventListener("visibilitychange", warnIfOverdue);

for (const [selector, script] of Object.entries(PARTS)) {
  const found = document.querySelectorAll(selector);
  if (found.length) import(script).then((part) => found.forEach((element) => part.start(element)));
}
