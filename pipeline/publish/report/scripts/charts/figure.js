// A chart on the page, with its title, legend, caption, table of values and downloads.

import { button, element, svgElement, table, toggle } from "../dom.js";
import { amount } from "../format.js";
import { downloadCsv, downloadSvg } from "./downloads.js";
import { SWATCH } from "./marks.js";
import { legendOf, pictureOf } from "./picture.js";
import { chartRows } from "./values.js";

const drawers = new Map(); // a function that draws it again, for each plot on the page

// Drawing changes a plot's height, which an observer may not do until the next frame.
const widthWatcher = new ResizeObserver(() => requestAnimationFrame(drawWaitingPlots));

// Those that are on view, and have not been drawn at their present width.
export function drawWaitingPlots() {
  for (const [plot, draw] of drawers) {
    const drawnWidth = Number(plot.firstChild?.getAttribute("width"));
    if (!plot.isConnected) {
      widthWatcher.unobserve(plot);
      drawers.delete(plot);
    } else if (plot.clientWidth && plot.clientWidth !== drawnWidth) draw();
  }
}

// The figure must join the page before the next frame, or it is never drawn.
// `controls` is given a function that changes the chart's x axis, and returns further buttons.
export function figure(chart, controls = null) {
  chart = { ...chart, lines: chart.lines.filter((line) => line.x.length) };
  const description = `${chart.title}, ${chart.subject}. The Values button gives it as a table.`;
  const plot = element("div", { class: "plot", role: "img", "aria-label": description });
  const values = element("div");
  const hidden = new Set();
  const draw = () => plot.replaceChildren(pictureOf(chart, plot.clientWidth, hidden));
  const changeAxis = (x) => {
    chart.x = { ...chart.x, ...x };
    draw();
  };
  const showLine = (line, isShown) => {
    hidden[isShown ? "delete" : "add"](line);
    draw();
  };
  drawers.set(plot, draw);
  widthWatcher.observe(plot);
  const buttons = [
    controls?.(changeAxis),
    toggle("Values", (shown) => values.replaceChildren(shown ? valuesTable(chart) : "")),
    button("CSV", () => downloadCsv(chart), { "aria-label": `Download CSV: ${chart.title}` }),
    button("SVG", () => downloadSvg(chart), { "aria-label": `Download SVG: ${chart.title}` }),
  ];
  const header = [element("h3", {}, chart.title), element("div", { class: "controls" }, buttons)];
  const caption = Boolean(chart.caption) && element("figcaption", {}, chart.caption);
  const parts = [legend(chart, showLine), plot, values, caption];
  return element("figure", {}, element("header", {}, header), parts);
}

function legend(chart, showLine) {
  const entry = ({ name, swatch, line }) => {
    const label = [svgElement("svg", { ...SWATCH, "aria-hidden": true }, swatch), name];
    if (!line) return element("span", {}, label);
    return toggle(label, (isShown) => showLine(line, isShown), true);
  };
  const attributes = { class: "legend", role: "group", "aria-label": "Lines to show" };
  return element("div", attributes, legendOf(chart).map(entry));
}

function valuesTable(chart) {
  const [headings, ...rows] = chartRows(chart);
  const columns = headings.map((heading, place) => {
    const show = (row) => (typeof row[place] === "string" ? row[place] : amount(row[place]));
    return [heading, show, place > 1 ? "number" : null];
  });
  return table(`Values: ${chart.title}`, columns, rows);
}
