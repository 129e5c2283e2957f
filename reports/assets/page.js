// What the report and the comparison share: state in the URL, search and theme.

const one = (selector, root = document) => root.querySelector(selector);
const all = (selector, root = document) => [...root.querySelectorAll(selector)];

// The fragment holds the state, as a query does not survive every artifact viewer.
const readState = () => new URLSearchParams(location.hash.slice(1));

function writeState(changes, { remember = false } = {}) {
  const state = readState();
  for (const [name, value] of Object.entries(changes)) state.set(name, value);
  const fragment = "#" + new URLSearchParams([...state].filter(([, value]) => value));
  if (fragment === (location.hash || "#")) return;
  try {
    history[remember ? "pushState" : "replaceState"](null, "", fragment);
  } catch {
    location.hash = fragment; // a sandboxed page may not touch the history
  }
}

// Returns a test of lower-case text for every word of the query.
function searchFor(query) {
  const words = (query ?? "").toLowerCase().split(/\s+/).filter(Boolean);
  return (text) => words.every((word) => text.includes(word));
}

// Leaving an unchanged element alone spares the browser a new layout.
function show(element, visible) {
  if (element.hidden === visible) element.hidden = !visible;
}

document.addEventListener("keydown", (event) => {
  if (event.key !== "/" || event.ctrlKey || event.metaKey || event.target.matches("input, select")) return;
  event.preventDefault();
  one("#search").focus();
});

one("#theme").addEventListener("click", () => {
  const data = document.documentElement.dataset;
  const dark = data.theme ? data.theme === "dark" : matchMedia("(prefers-color-scheme: dark)").matches;
  data.theme = dark ? "light" : "dark";
});

document.documentElement.classList.add("scripted");
