// A chart's axes and legend, for a given width.
//
// A chart is { title, caption, subject, simulated, x, y, lines }. An axis has a `label`, and may
// have `months`, `from` (the first month shown), `every` (months between points), `ticks` (names by
// value, on a log scale), `counts`, or `scale` (plotly's own settings).

const CHART_FONT = 'system-ui, "Segoe UI", Roboto, "Liberation Sans", Arial, sans-serif';
const GRID = "#e8ecef";
const LETTER_WIDTH = 6.5; // pixels, on average
const PLAIN_NUMBERS = { exponentformat: "power", minexponent: 7, separatethousands: true };
const MONTH_STEPS = [1, 2, 3, 6, 12, 24, 36, 60, 120, 240];

const isBarChart = (chart) => chart.lines.some((line) => line.style === "bar");

function plotOf(chart, width) {
  const data = tracesOf(chart, Math.floor((width - 120) / LETTER_WIDTH));
  const showlegend = !isBarChart(chart) || chart.lines.length > 1;
  const legendHeight = showlegend ? 8 + 19 * legendRows(data, width - 60) : 0;
  const layout = {
    width,
    font: { family: CHART_FONT, size: 12, color: "#44505c" },
    margin: { l: 8, r: 20, t: 8 + legendHeight, b: 8 },
    showlegend,
    legend: {
      orientation: "h",
      traceorder: "normal",
      maxheight: 0.6,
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
  const lines = traces.flatMap(({ name }) => name.replace(/&#\d+;/g, "x").split("<br>"));
  const widths = lines.map((line) => 50 + line.length * LETTER_WIDTH);
  if (sum(widths) < width) return 1;
  return Math.ceil(widths.length / Math.max(1, Math.floor(width / Math.max(...widths))));
}

function axis(label, extras) {
  const title = { text: literal(label), standoff: 8, font: { size: 12 } };
  return { title, automargin: true, fixedrange: true, gridcolor: GRID, zeroline: false, ...extras };
}

function lineAxes(chart, width) {
  const baseline = {
    showgrid: false,
    showline: true,
    linecolor: "#aab4be",
    ticks: "outside",
    tickcolor: "#aab4be",
    ticklabeloverflow: "allow",
  };
  return {
    height: chart.height ?? 270,
    hovermode: "closest",
    hoverdistance: 60,
    barmode: "overlay",
    xaxis: axis(chart.x.label, { ...baseline, ...xScale(chart, width) }),
    yaxis: axis(chart.y.label, { ticklabelstandoff: 3, ...yScale(chart) }),
  };
}

function xScale(chart, width) {
  if (chart.x.ticks) {
    const ticks = Object.entries(chart.x.ticks);
    return { type: "log", tickvals: column(ticks, 0).map(Number), ticktext: column(ticks, 1) };
  }
  if (!chart.x.months) return PLAIN_NUMBERS;
  const months = chart.lines.flatMap((line) => line.x);
  const [first, last] = [chart.x.from ?? Math.min(...months), Math.max(...months)];
  const isPrecise = (step) => step < 12 || chart.x.every;
  const fits = (step) => ((last - first + 1) / step) * (isPrecise(step) ? 75 : 55) < width - 70;
  const steps = MONTH_STEPS.map((step) => step * (chart.x.every ?? 1));
  const step = steps.find(fits) ?? steps.at(-1);
  const anchor = chart.x.every ? last : -1970 * 12;
  const tickvals = [];
  for (let month = first; month <= last; month++) {
    if ((month - anchor) % step === 0) tickvals.push(month);
  }
  const ticktext = tickvals.map((month) =>
    isPrecise(step) ? monthName(month) : `${yearOf(month)}`,
  );
  const margin = Math.max(0.6 * (chart.x.every ?? 1), (last - first) * 0.015);
  return { range: [first - margin, last + margin], tickvals, ticktext, tickangle: 0 };
}

function yScale(chart) {
  if (!chart.y.counts) return { ...measureScale(chart), ...chart.y.scale };
  const isShown = (line, point) => line.x[point] >= (chart.x.from ?? -Infinity);
  const values = chart.lines.flatMap((line) =>
    (line.upper ?? line.y).filter((_, point) => isShown(line, point)),
  );
  const top = Math.max(1, ...values);
  return { range: [0, top * 1.06], tickformat: ",d", ...(top < 6 && { dtick: 1 }) };
}

// An axis starts at zero unless that would flatten its lines.
function measureScale(chart) {
  const values = chart.lines.flatMap((line) => line.y).filter((value) => value != null);
  const [least, most] = [Math.min(...values), Math.max(...values)];
  return {
    ...PLAIN_NUMBERS,
    rangemode: least < most / 2 ? "tozero" : "normal",
    zeroline: least < 0,
    zerolinecolor: "#aab4be",
  };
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
    xaxis: axis(chart.y.label, {
      range: [0, top * 1.25],
      nticks: width < 400 ? 3 : 5,
      tickangle: 0,
      ...wholeTicks,
    }),
    yaxis: axis("", {
      autorange: "reversed",
      showgrid: false,
      ticklabelstandoff: 6,
      tickvals: [...names.keys()],
      ticktext: [...names.values()].map((name) => literal(shortened(name, longest))),
    }),
  };
}
