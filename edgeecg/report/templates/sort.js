// A click on a column's heading sorts the list by it. Unknown values come last either way.
function sortList(column, direction) {
  const table = document.querySelector("table");
  const headings = [...table.tHead.rows[0].cells];
  const compare = new Intl.Collator(undefined, { numeric: true }).compare;
  const order = "number" in headings[column].dataset ? (a, b) => a - b : compare;
  const valueOf = (row) => row.cells[column]?.dataset.value ?? "";
  const rows = [...table.tBodies[0].rows].sort((first, second) => {
    const [a, b] = [valueOf(first), valueOf(second)];
    return (a === "") - (b === "") || order(a, b) * (direction === "ascending" ? 1 : -1);
  });
  table.tBodies[0].append(...rows);
  headings.forEach((heading, place) => (heading.ariaSort = place === column ? direction : null));
}

document.addEventListener("click", ({ target }) => {
  const heading = target.closest("th");
  if (heading) sortList(heading.cellIndex, heading.ariaSort === "descending" ? "ascending" : "descending");
});
