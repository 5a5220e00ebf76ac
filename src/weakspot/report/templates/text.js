"use strict";
// The page can be read without its scripts, which add searching, selecting and moving the map.
// Names only ever travel as text nodes.

const clamp = (value, low, high) => Math.min(high, Math.max(low, value));
const counted = (count, noun) => `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`;

function make(tag, properties, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

// Returns text in which no line ends inside a short id, such as P-137, or a link's ends.
function unbroken(text) {
  const fragment = new DocumentFragment();
  text.split(/(?<=^|\s)(\(\S{1,9} [–→] \S{1,9}\)\S?|\S{1,12}-\S{1,12})(?=\s|$)/).forEach((part, place) => {
    fragment.append(place % 2 ? make("span", { className: "id" }, part) : part);
  });
  return fragment;
}

// The map, the tables and the panel tell each other what is selected: an element's number, or null.
const select = (element) => dispatchEvent(new CustomEvent("selected", { detail: element }));
const onSelected = (act) => addEventListener("selected", (event) => act(event.detail));

for (const holder of document.querySelectorAll("p, td")) {
  if (!holder.children.length && /[-–→]/.test(holder.textContent)) holder.replaceChildren(unbroken(holder.textContent));
}

addEventListener("beforeprint", () => {
  const folded = [...document.querySelectorAll("details:not([open])")];
  const open = (state) => folded.forEach((details) => (details.open = state));
  open(true);
  addEventListener("afterprint", () => open(false), { once: true });
});
