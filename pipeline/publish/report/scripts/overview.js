// The table of all projects: search, sorting, pages and sparklines.

import { projectIndex } from "./data.js";
import { button, element, small, svgElement } from "./dom.js";
import { range, whole } from "./format.js";
import { BY_NAME, originOf, projectLink } from "./labels.js";

const PAGE_SIZE = 25;

export function enhanceOverview(overview) {
  const headings = [...overview.tHead.rows[0].cells];
  const status = element("span", { role: "status" });
  const previous = button("← Previous", () => turnTo(page - 1));
  const next = button("Next →", () => turnTo(page + 1));
  const search = element("input", {
    type: "search",
    placeholder: "Search by project or source",
    "aria-label": "Search projects",
    input: filter,
  });
  const searchTexts = projectIndex.map(({ source, name }) => `${source}/${name}`.toLowerCase());
  let sorted, matches, page;

  function sortBy(heading) {
    const place = headings.indexOf(heading);
    const usual = place ? "descending" : "ascending";
    const reversed = place ? "ascending" : "descending";
    const direction = heading.getAttribute("aria-sort") === usual ? reversed : usual;
    for (const other of headings) other.removeAttribute("aria-sort");
    heading.setAttribute("aria-sort", direction);
    sorted = [...(sorted ?? projectIndex)].sort(
      comparison(place, direction === "ascending" ? 1 : -1),
    );
    filter();
  }

  function filter() {
    const terms = search.value.toLowerCase().split(/\s+/);
    matches = sorted.filter((entry) => terms.every((t) => searchTexts[entry.position].includes(t)));
    turnTo(0);
  }

  function turnTo(wanted) {
    const lastPage = Math.max(0, Math.ceil(matches.length / PAGE_SIZE) - 1);
    page = Math.min(Math.max(wanted, 0), lastPage);
    const start = page * PAGE_SIZE;
    const shown = matches.slice(start, start + PAGE_SIZE);
    overview.tBodies[0].replaceChildren(...shown.map((entry) => overviewRow(entry, headings)));
    status.textContent = shown.length
      ? `${range(start + 1, start + shown.length, whole)} of ${whole(matches.length)}`
      : "No project matches.";
    // Not `disabled`, which would throw the keyboard's focus back to the top of the page.
    previous.setAttribute("aria-disabled", page === 0);
    next.setAttribute("aria-disabled", page === lastPage);
    previous.hidden = next.hidden = lastPage === 0;
  }

  for (const heading of headings) {
    heading.replaceChildren(button(heading.textContent, () => sortBy(heading)));
  }
  document.getElementById("overview-controls")?.append(search, status, previous, next);
  sortBy(overview.querySelector('[data-column="counted"]'));
}

function comparison(place, sign) {
  if (!place) return (a, b) => sign * BY_NAME.compare(a.name, b.name);
  return (a, b) => {
    const [first, second] = [a.cells[place - 1].order, b.cells[place - 1].order];
    if (first == null || second == null) return Number(first == null) - Number(second == null);
    return sign * (first - second);
  };
}

function overviewRow(entry, headings) {
  const link = element("a", { href: projectLink(entry.source, entry.name) }, entry.name);
  const cells = entry.cells.map(({ text, note }, place) => {
    const { className, dataset } = headings[place + 1];
    const picture = dataset.column === "trend" && sparkline(entry.recentCounts);
    return element("td", { class: className }, picture, text, small(note));
  });
  return element("tr", {}, element("th", { scope: "row" }, link, small(originOf(entry))), cells);
}

function sparkline(counts) {
  const [step, height] = [3, 30];
  const top = Math.max(4, ...counts); // so that a lone bug does not look like a spike
  const stroke = (count, month) =>
    count ? `M${step * month + 1},${height}v${(-height * count) / top}` : "";
  const label = `Bugs a month, at most ${whole(Math.max(...counts))}`;
  const width = step * counts.length;
  return svgElement(
    "svg",
    {
      class: "sparkline",
      viewBox: `0 0 ${width} ${height + 1}`,
      preserveAspectRatio: "none",
      role: "img",
    },
    svgElement("title", {}, label),
    svgElement("path", { class: "base", d: `M0,${height + 0.5}h${width}` }),
    svgElement("path", { d: counts.map(stroke).join("") }),
  );
}
