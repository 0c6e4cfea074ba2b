// Building the page. Text is only ever added as text, so nothing that a user wrote can become markup.

export const $ = (id) => document.getElementById(id);

export function el(tag, properties = {}, ...children) {
  const element = Object.assign(document.createElement(tag), properties);
  element.append(...children.filter(Boolean));
  return element;
}

export const empty = (words) => el("p", { className: "empty" }, words);
export const sentence = (words) => words[0].toUpperCase() + words.slice(1) + (/[.…]$/.test(words) ? "" : ".");
export const number = (count) => count.toLocaleString("en");
export const counted = (count, noun) => `${number(count)} ${noun}${count === 1 ? "" : "s"}`;

/** Scrolls the list alone, and not the page. */
export function reveal(list, item) {
  if (!item) return;
  const [outer, inner] = [list.getBoundingClientRect(), item.getBoundingClientRect()];
  list.scrollTop += Math.min(0, inner.top - outer.top) + Math.max(0, inner.bottom - outer.bottom);
}

let hiding;
export function toast(words, failure = false) {
  Object.assign($("toast"), { textContent: sentence(words), className: failure ? "failure" : "", hidden: false });
  clearTimeout(hiding);
  hiding = setTimeout(() => ($("toast").hidden = true), failure ? 8000 : 2500);
}

const closed = new Set();
let shown;
export function showNotices(notices) {
  if (shown === notices.join("\n")) return;
  shown = notices.join("\n");
  const notice = (words) => {
    const onclick = ({ target }) => closed.add(words) && target.parentElement.remove();
    const close = el("button", { className: "icon", ariaLabel: "Close", onclick }, "×");
    return el("p", { className: "notice" }, sentence(words), close);
  };
  $("notices").replaceChildren(...notices.filter((words) => !closed.has(words)).map(notice));
}
