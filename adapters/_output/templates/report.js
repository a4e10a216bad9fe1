// Sorting and filtering. All else in the report works without a script.
document.documentElement.className = "js";

function makeSortable(section) {
  const table = section.querySelector("table"), body = table.tBodies[0], rows = [...body.rows];
  const [search, failing, governing] = section.querySelectorAll("input");
  const collator = new Intl.Collator(undefined, { numeric: true });

  function filter() {
    const words = search.value.toLowerCase().split(/\s+/).filter(Boolean);
    table.classList.toggle("governing", Boolean(governing?.checked));
    let shown = 0;
    for (const row of rows) {
      const status = row.lastElementChild;
      const text = words.length ? [row.cells[0], row.cells[1], status].map(c => c.textContent).join(" ").toLowerCase() : "";
      const hidden = !words.every(word => text.includes(word)) || (failing.checked && !status.firstElementChild);
      if (row.hidden !== hidden) row.hidden = hidden;
      if (!hidden && !(governing?.checked && row.className)) shown++;
    }
    section.querySelector("output").value = `${shown} of ${rows.length} rows`;
  }

  function sort(header) {
    const index = header.cellIndex, texts = rows.map(row => row.cells[index].textContent.trim());
    const numeric = index > 1 && texts.every(text => text === "-" || !isNaN(text));
    const before = header.getAttribute("aria-sort");
    const down = before ? before === "ascending" : numeric;
    // A missing value sorts as the largest: it is missing because the member buckled or its analysis failed.
    const keys = numeric ? texts.map(text => (text === "-" ? Number.MAX_VALUE : Number(text))) : texts;
    const compare = numeric ? (a, b) => a - b : collator.compare;
    const order = [...rows.keys()].sort((a, b) => (down ? -1 : 1) * compare(keys[a], keys[b]));
    for (const other of header.parentNode.cells) other.removeAttribute("aria-sort");
    header.setAttribute("aria-sort", down ? "descending" : "ascending");
    body.replaceChildren();
    for (const n of order) body.append(rows[n]);
  }

  for (const header of table.tHead.rows[0].cells) {
    header.tabIndex = 0;
    header.onclick = () => sort(header);
    header.onkeydown = event => event.key === "Enter" && sort(header);
  }
  section.addEventListener("input", filter);
  filter();
}

addEventListener("DOMContentLoaded", () => document.querySelectorAll(".sortable").forEach(makeSortable));
