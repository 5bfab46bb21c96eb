// The page is whole without this. It sorts tables, and opens the part that a link leads to.
for (const table of document.querySelectorAll("table.sortable")) {
  const headers = [...table.tHead.rows[0].cells];
  headers.forEach((header, column) => {
    const label = header.querySelector("span"), button = document.createElement("button");
    button.append(...label.childNodes);
    label.append(button);
    header.addEventListener("click", () => {
      const sign = header.getAttribute("aria-sort") === "ascending" ? -1 : 1;
      for (const other of headers) other.removeAttribute("aria-sort");
      header.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
      const rows = [...table.tBodies[0].rows];
      const numeric = rows.some(row => "order" in row.cells[column].dataset);
      const key = row => numeric ? Number(row.cells[column].dataset.order) : row.cells[column].textContent;
      const compare = (a, b) => !numeric ? sign * a.localeCompare(b, undefined, {numeric: true})
        : isNaN(a) || isNaN(b) ? isNaN(a) - isNaN(b) : sign * (a - b);
      table.tBodies[0].append(...rows.sort((a, b) => compare(key(a), key(b))));
    });
  });
}
function reveal(id) {
  const part = document.getElementById(id)?.closest("details");
  if (part) part.open = true;
}
document.addEventListener("click", event => reveal(event.target.closest("a[href^='#']")?.hash.slice(1)));
reveal(location.hash.slice(1));
for (const button of document.querySelectorAll("button[data-opens]")) {
  button.hidden = false;
  button.addEventListener("click", () => {
    const parts = [...document.querySelectorAll(button.dataset.opens)];
    const open = parts.some(part => !part.open);
    for (const part of parts) part.open = open;
  });
}
