// A folder's page in the viewer: it follows the labelling, and later corrections. `sortList` is sort.js's.
const [WHILE_LABELLING_MS, AFTERWARDS_MS] = [700, 3000];
const main = () => document.querySelector("main");
let shown = main().outerHTML;

async function refresh() {
  const response = await fetch(location.href);
  if (!response.ok) throw new Error(response.statusText);
  // The server has escaped every name in it.
  const latest = new DOMParser().parseFromString(await response.text(), "text/html").querySelector("main");
  if (shown === latest.outerHTML) return;
  shown = latest.outerHTML;
  const sorted = document.querySelector("th[aria-sort]");
  main().replaceWith(latest);
  if (sorted) sortList(sorted.cellIndex, sorted.ariaSort);
}

if (sessionStorage.theme) document.documentElement.dataset.theme = sessionStorage.theme;
try {
  for (;;) {
    await new Promise((resume) => setTimeout(resume, Number(main().dataset.waiting) ? WHILE_LABELLING_MS : AFTERWARDS_MS));
    if (!document.hidden) await refresh();
  }
} catch {
  const status = document.getElementById("status");
  status.className = "warning";
  status.textContent = "The viewer has stopped. Run edgeecg view again, and open the address that it prints.";
}
