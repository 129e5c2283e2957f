// Filters the comparison.

const rows = all("[data-check]").map((row) => ({ row, text: row.textContent.toLowerCase() }));
const search = one("#search");
const differences = one("#differences");

function applyFilters() {
  const state = readState();
  search.value = state.get("q") ?? "";
  differences.checked = state.has("view") ? state.get("view") === "differences" : differences.defaultChecked;
  const hasWords = searchFor(search.value);
  for (const { row, text } of rows) show(row, hasWords(text) && (!differences.checked || row.matches(".differs")));
  for (const band of all("tbody")) show(band, one("[data-check]:not([hidden])", band) !== null);
  const shown = rows.filter(({ row }) => !row.hidden).length;
  one("#shown").textContent = `${shown} of ${rows.length} ${rows.length === 1 ? "check" : "checks"}`;
  show(one("#nothing"), shown === 0);
}

search.addEventListener("input", () => {
  writeState({ q: search.value });
  applyFilters();
});

differences.addEventListener("change", () => {
  writeState({ view: differences.checked ? "differences" : "all" }, { remember: true });
  applyFilters();
});

addEventListener("hashchange", applyFilters);
applyFilters();
