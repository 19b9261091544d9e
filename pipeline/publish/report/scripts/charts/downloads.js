// A chart as a CSV or an SVG file.

import { element, svgElement } from "../dom.js";
import { printable, shortened, wrapped } from "../format.js";
import { SWATCH } from "./marks.js";
import { legendOf, pictureOf } from "./picture.js";
import { CHART_FONT, textWidth } from "./scales.js";
import { chartRows } from "./values.js";

const SIMULATED_MARK = "SIMULATED DATA";
const SVG_WIDTH = 900;
const LEGEND_ROW = 19;
const INK = "#1c2733";
// A spreadsheet runs a cell that starts like this, even behind blanks; an apostrophe stops it.
const FORMULA = /^(\s*[=+\-@＝＋－＠]|[\t\r])/;

export function downloadCsv(chart) {
  const [headings, ...rows] = chartRows(chart);
  const origin = chart.simulated ? [SIMULATED_MARK] : [];
  const lines = [
    [...headings, ...(chart.simulated ? ["Origin"] : [])],
    ...rows.map((row) => [...row, ...origin]),
  ];
  // Without the byte-order mark, Excel guesses another encoding.
  const text = `\ufeff${lines.map((cells) => `${cells.map(csvCell).join(",")}\r\n`).join("")}`;
  save(text, fileName(chart, "csv"), "text/csv");
}

function csvCell(value) {
  if (typeof value !== "string") return value ?? "";
  return `"${value.replace(FORMULA, "'$1").replaceAll('"', '""')}"`;
}

// The picture under its title and legend and over its caption, so that the file can stand alone.
export function downloadSvg(chart) {
  const picture = pictureOf({ ...chart, height: 400 }, SVG_WIDTH);
  const { legend, legendHeight } = legendRows(chart);
  const mark = chart.simulated ? `${SIMULATED_MARK} · ` : "";
  const notes = [...wrapped(chart.caption || "", 140), document.body.dataset.credit];
  const top = 56 + legendHeight;
  const bottom = top + Number(picture.getAttribute("height"));
  const [width, height] = [SVG_WIDTH + 24, bottom + 16 * notes.length + 12];
  const frame = { width, height, viewBox: `0 0 ${width} ${height}`, "font-family": CHART_FONT };
  const svg = svgElement(
    "svg",
    { ...frame, color: INK, fill: INK },
    svgElement("rect", { width, height, fill: "#fff" }),
    textAt(12, 24, 16, shortened(chart.title, 95), { "font-weight": "bold" }),
    textAt(12, 43, 13, mark + shortened(chart.subject, 110)),
    movedTo(12, 56, legend),
    movedTo(12, top, picture),
    notes.map((note, row) => textAt(12, bottom + 16 * (row + 1), 11, note, { fill: "#566370" })),
  );
  save(new XMLSerializer().serializeToString(svg), fileName(chart, "svg"), "image/svg+xml");
}

// The legend's entries from left to right, and the height of their rows.
function legendRows(chart) {
  let [x, y] = [0, 0];
  const legend = legendOf(chart).map(({ name, swatch }) => {
    const width = SWATCH.width + textWidth(name) + 20;
    if (x && x + width > SVG_WIDTH) [x, y] = [0, y + LEGEND_ROW];
    x += width;
    return movedTo(x - width, y, swatch, textAt(SWATCH.width + 4, 10, 12, name));
  });
  return { legend, legendHeight: legend.length ? y + LEGEND_ROW : 0 };
}

const movedTo = (x, y, ...children) =>
  svgElement("g", { transform: `translate(${x} ${y})` }, children);

const textAt = (x, y, size, content, attributes) =>
  svgElement("text", { x, y, "font-size": size, ...attributes }, printable(content));

function fileName(chart, ending) {
  const slug = (text) =>
    [...text.toLowerCase().replace(/[^\p{L}\p{N}]+/gu, "-")].slice(0, 36).join("");
  const parts = ["bugtide", chart.simulated ? "simulated" : "", chart.subject, chart.title];
  return `${parts.map(slug).join("-").replace(/-+/g, "-").replace(/-$/, "")}.${ending}`;
}

function save(content, name, type) {
  const address = URL.createObjectURL(new Blob([content], { type: `${type};charset=utf-8` }));
  element("a", { href: address, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(address), 60_000);
}
