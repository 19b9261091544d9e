// A chart's axes and legend, for a given width.
//
// A chart is { title, caption, subject, simulated, x, y, lines }. An axis has a `label`, and may
// have `months`, `from` (where x starts), `ticks` (names by value, on a log scale) or `counts`.

const CHART_FONT = 'system-ui, "Segoe UI", Roboto, "Liberation Sans", Arial, sans-serif';
const GRID = "#e8ecef";
const LETTER_WIDTH = 6.5; // pixels, on average
const MONTH_STEPS = [1, 2, 3, 6, 12, 24, 36, 60, 120, 240];

const isBarChart = (chart) => chart.lines.some((line) => line.style === "bar");

function plotOf(chart, width) {
  const data = tracesOf(chart, Math.floor((width - 70) / LETTER_WIDTH));
  const showlegend = !isBarChart(chart) || chart.lines.length > 1;
  const legendHeight = showlegend ? 8 + 19 * legendRows(data, width) : 0;
  const layout = {
    width,
    font: { family: CHART_FONT, size: 12, color: "#44505c" },
    margin: { l: 8, r: 12, t: 8 + legendHeight, b: 8 },
    showlegend,
    legend: {
      orientation: "h",
      traceorder: "normal",
      xref: "container",
      x: 0,
      y: 1.02,
      yanchor: "bottom",
      bgcolor: "#ffffff00",
    },
    dragmode: false,
    hoverlabel: { bgcolor: "#fff", bordercolor: "#8d99a5", font: { color: INK }, align: "left" },
    ...(isBarChart(chart) ? barAxes(chart, width) : lineAxes(chart, width)),
  };
  layout.height += legendHeight;
  return { data, layout };
}

// plotly sets a legend that does not fit on one row in columns as wide as the widest entry.
function legendRows(traces, width) {
  const widths = traces.map(({ name }) => 50 + name.replace(/&#\d+;/g, "x").length * LETTER_WIDTH);
  if (sum(widths) < width) return 1;
  return Math.ceil(widths.length / Math.max(1, Math.floor(width / Math.max(...widths))));
}

function axis(label, extras) {
  const title = { text: literal(label), standoff: 8, font: { size: 12 } };
  return { title, automargin: true, fixedrange: true, gridcolor: GRID, zeroline: false, ...extras };
}

function lineAxes(chart, width) {
  const baseline = { showgrid: false, showline: true, linecolor: "#aab4be", ticks: "outside" };
  return {
    height: chart.height ?? 270,
    hovermode: "closest",
    hoverdistance: 60,
    barmode: "overlay",
    xaxis: axis(chart.x.label, { ...baseline, tickcolor: "#aab4be", ...xScale(chart, width) }),
    yaxis: axis(chart.y.label, yScale(chart)),
  };
}

function xScale(chart, width) {
  if (chart.x.ticks) {
    const ticks = Object.entries(chart.x.ticks);
    return { type: "log", tickvals: column(ticks, 0).map(Number), ticktext: column(ticks, 1) };
  }
  if (!chart.x.months) return {};
  const months = chart.lines.flatMap((line) => line.x);
  const [first, last] = [chart.x.from ?? Math.min(...months), Math.max(...months)];
  const fits = (step) => ((last - first + 1) / step) * (step < 12 ? 75 : 50) < width - 70;
  const step = MONTH_STEPS.find(fits) ?? MONTH_STEPS.at(-1);
  const tickvals = [];
  for (let month = first; month <= last; month++) {
    if ((month + 1970 * 12) % step === 0) tickvals.push(month);
  }
  const ticktext = tickvals.map((month) => (step < 12 ? monthName(month) : String(yearOf(month))));
  const margin = Math.max(0.7, (last - first) * 0.015);
  return { range: [first - margin, last + margin], tickvals, ticktext, tickangle: 0 };
}

function yScale(chart) {
  if (!chart.y.counts) return { exponentformat: "power", separatethousands: true, ...chart.y.scale };
  const isShown = (line, point) => line.x[point] >= (chart.x.from ?? -Infinity);
  const values = chart.lines.flatMap((line) =>
    (line.upper ?? line.y).filter((_, point) => isShown(line, point)),
  );
  const top = Math.max(1, ...values);
  return { range: [0, top * 1.06], tickformat: ",d", ...(top < 6 && { dtick: 1 }) };
}

// Bars lie on their sides, so that long names stay level. x still names them and y measures them.
function barAxes(chart, width) {
  const names = new Map(chart.lines.flatMap((line) => line.x.map((x, at) => [x, line.label[at]])));
  const top = Math.max(...chart.lines.flatMap((line) => line.y)) || 1;
  const longest = Math.floor((width * 0.42) / LETTER_WIDTH);
  const wholeTicks = chart.y.counts && { tickformat: ",d", ...(top < 6 && { dtick: 1 }) };
  return {
    height: 64 + names.size * (12 + 13 * chart.lines.length),
    hovermode: "closest",
    xaxis: axis(chart.y.label, { range: [0, top * 1.25], nticks: 5, tickangle: 0, ...wholeTicks }),
    yaxis: axis("", {
      autorange: "reversed",
      showgrid: false,
      ticklabelstandoff: 6,
      tickvals: [...names.keys()],
      ticktext: [...names.values()].map((name) => literal(shortened(name, longest))),
    }),
  };
}
