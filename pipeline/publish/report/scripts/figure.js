// A chart on the page, with its title, caption, table of values and downloads.

const PLOT_CONFIG = { displayModeBar: false, showTips: false, typesetMath: false };
const plotted = new Map(); // a function that draws it again, for each plot on the page

// Drawing changes a plot's height, which an observer may not do until the next frame.
const widthWatcher = new ResizeObserver(() => requestAnimationFrame(drawWaitingPlots));

// Those that are on view, and have not been drawn at their present width.
function drawWaitingPlots() {
  for (const [plot, draw] of plotted) {
    if (plot.clientWidth && plot.clientWidth !== plot.layout?.width) draw();
  }
}

// `controls` is given a function that changes the chart's x axis, and returns further buttons.
function figure(chart, controls = () => []) {
  chart = { ...chart, lines: chart.lines.filter((line) => line.x.length) };
  const description = `${chart.title}, ${chart.subject}. The Values button gives it as a table.`;
  const plot = element("div", { class: "plot", role: "img", "aria-label": description });
  const values = element("div");
  const draw = () => drawPlot(plot, chart);
  const changeAxis = (x) => {
    chart.x = { ...chart.x, ...x };
    draw();
  };
  plotted.set(plot, draw);
  widthWatcher.observe(plot);
  const buttons = [
    controls(changeAxis),
    toggle("Values", (shown) => values.replaceChildren(shown ? valuesTable(chart) : "")),
    button("CSV", () => downloadCsv(chart), { "aria-label": `Download CSV: ${chart.title}` }),
    button("SVG", () => downloadSvg(chart), { "aria-label": `Download SVG: ${chart.title}` }),
  ];
  const header = [element("h3", {}, chart.title), element("div", { class: "controls" }, buttons)];
  const caption = Boolean(chart.caption) && element("figcaption", {}, chart.caption);
  return element("figure", {}, element("header", {}, header), plot, values, caption);
}

async function drawPlot(plot, chart) {
  const { data, layout } = plotOf(chart, plot.clientWidth);
  await Plotly.react(plot, data, layout, PLOT_CONFIG);
  // These let the print styles scale it.
  plot.style.setProperty("--aspect", layout.width / layout.height);
  for (const layer of plot.querySelectorAll(".main-svg")) {
    layer.setAttribute("viewBox", `0 0 ${layout.width} ${layout.height}`);
  }
}

function replaceContent(container, ...children) {
  for (const plot of container.querySelectorAll(".plot")) {
    widthWatcher.unobserve(plot);
    plotted.delete(plot);
    Plotly.purge(plot);
  }
  container.replaceChildren();
  fill(container, {}, children);
}

function valuesTable(chart) {
  const [headings, ...rows] = chartRows(chart);
  const columns = headings.map((heading, place) => {
    const show = (row) => (typeof row[place] === "string" ? row[place] : amount(row[place]));
    return [heading, show, place > 1 ? "number" : null];
  });
  return table(`Values: ${chart.title}`, columns, rows);
}

// Headings, then a row for each point. `allLines` has the points that the picture leaves out.
function chartRows(chart) {
  const lines = chart.allLines ?? chart.lines;
  const hasRange = lines.some((line) => line.lower);
  const rows = lines.flatMap((line) =>
    line.x.map((x, point) => [
      line.name,
      line.label?.[point] ?? (chart.x.months ? isoMonth(x) : x),
      line.y[point],
      ...(hasRange ? [line.lower?.[point], line.upper?.[point]] : []),
    ]),
  );
  return [
    ["Series", chart.x.label, chart.y.label, ...(hasRange ? ["Lower", "Upper"] : [])],
    ...rows,
  ];
}
