// Filters the report and keeps the open check in the URL.

const checks = new Map(all(".check").map((element) => [element.dataset.check, element]));
const rows = all("[data-check]");
const groups = all(".group");
const counts = all(".count");
const fields = { q: one("#search"), level: one("#level"), standard: one("#standard") };
const noFilters = { outcome: "", q: "", level: "", standard: "" };
const searchTexts = new Map();

function searchText(check) {
  if (!searchTexts.has(check)) {
    const { standard, words } = check.dataset;
    searchTexts.set(check, `${check.firstElementChild.textContent} ${standard} ${words}`.toLowerCase());
  }
  return searchTexts.get(check);
}

const chosenOutcomes = () => (readState().get("outcome") ?? "").split(",").filter(Boolean);

function matching(state) {
  const outcomes = chosenOutcomes();
  const hasWords = searchFor(state.get("q"));
  const fits = (check, name) => !state.get(name) || check.dataset[name] === state.get(name);
  return new Set([...checks.values()].filter((check) =>
    (outcomes.length === 0 || outcomes.includes(check.dataset.outcome)) &&
    fits(check, "level") && fits(check, "standard") && hasWords(searchText(check))));
}

function applyFilters() {
  const state = readState();
  const filtering = Object.keys(noFilters).some((name) => state.get(name));
  const matches = matching(state);
  for (const row of rows) show(row, matches.has(checks.get(row.dataset.check)));
  for (const group of groups) {
    show(group, !filtering || one("[data-check]:not([hidden])", group) !== null);
    // A standard opens for the matches that are not already among the findings.
    if (group.matches(".standard")) group.open = filtering && one(".check:not([hidden])", group) !== null;
  }
  for (const count of counts) count.setAttribute("aria-pressed", chosenOutcomes().includes(count.dataset.outcome));
  for (const [name, field] of Object.entries(fields)) field.value = state.get(name) ?? "";
  one("#shown").textContent = `${filtering ? matches.size + " of " : ""}${checks.size} ${checks.size === 1 ? "check" : "checks"}`;
  show(one("#clear"), filtering);
  show(one("#nothing"), filtering && matches.size === 0);
}

function filter(changes, options) {
  writeState({ ...changes, check: "" }, options);
  applyFilters();
}

function revealCheck() {
  const check = checks.get(readState().get("check"));
  if (!check) return;
  if (check.hidden) {
    writeState(noFilters);
    applyFilters();
  }
  for (let part = check; part; part = part.parentElement.closest("details")) part.open = true;
  check.scrollIntoView();
  check.firstElementChild.focus({ preventScroll: true });
}

for (const [name, field] of Object.entries(fields)) {
  field.addEventListener("input", () => filter({ [name]: field.value }));
}

for (const count of counts) {
  count.addEventListener("click", () => {
    const outcomes = new Set(chosenOutcomes());
    if (!outcomes.delete(count.dataset.outcome)) outcomes.add(count.dataset.outcome);
    filter({ outcome: [...outcomes].join(",") }, { remember: true });
  });
}

one("#clear").addEventListener("click", () => {
  filter(noFilters, { remember: true });
  fields.q.focus();
});

// Followed as they stand, links within the page would drop the filters.
document.addEventListener("click", (event) => {
  const link = event.target.closest("a[href^='#']");
  if (!link || event.ctrlKey || event.metaKey || event.shiftKey) return;
  event.preventDefault();
  if (link.dataset.check) {
    writeState({ check: link.dataset.check }, { remember: true });
    revealCheck();
    return;
  }
  const section = one(link.hash);
  if (section.hidden) filter(noFilters, { remember: true });
  section.scrollIntoView();
  section.tabIndex = -1;
  section.focus({ preventScroll: true });
});

document.addEventListener("toggle", ({ target }) => {
  if (!target.matches(".check")) return;
  const id = target.dataset.check;
  if (target.open) writeState({ check: id });
  else if (readState().get("check") === id) writeState({ check: "" });
}, true);

function restore() {
  applyFilters();
  revealCheck();
}

addEventListener("hashchange", restore);
// The browser's own jump to the fragment comes later, and takes the focus away.
addEventListener("load", () => requestAnimationFrame(revealCheck));
restore();
