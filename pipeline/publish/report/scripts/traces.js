// A chart's lines as plotly traces.
//
// A line is { name, style, x, y } and may have: lower and upper, with `band` to name them;
// `look`, its place in the palette; `label`, a name for each bar; `symbol`, for points;
// `nudge`, to draw points beside others of the same x; `muted`, true for each bar to draw grey.

const INK = "#1c2733";
// Okabe and Ito's colours. Each comes with a dash and a pattern, so colour is never the only cue.
const LOOKS = [
  { color: "#0072b2", dash: "solid", pattern: "" },
  { color: "#d55e00", dash: "dash", pattern: "/" },
  { color: "#009e73", dash: "dot", pattern: "." },
  { color: "#cc79a7", dash: "dashdot", pattern: "x" },
  { color: "#e69f00", dash: "longdash", pattern: "\\" },
  { color: "#56b4e9", dash: "longdashdot", pattern: "-" },
];
const COLUMN_COLOUR = "#7fa8c9";

// plotly reads tags, entities, %{templates} and $TeX$ in any text.
const literal = (text) => printable(text).replace(/[&<>%$]/g, (sign) => `&#${sign.charCodeAt(0)};`);

// Past the end of the palette, the same colours return with other dashes.
function lookOf(place) {
  const round = Math.floor(place / LOOKS.length);
  return { ...LOOKS[(place + round) % LOOKS.length], color: LOOKS[place % LOOKS.length].color };
}

const STYLES = {
  observed: (_, line) => ({
    mode: "markers",
    marker: { color: INK, size: line.x.length > 60 ? 3 : 5 },
    cliponaxis: false,
  }),
  model: ({ color, dash }, line) => ({
    mode: line.x.length > 1 ? "lines" : "markers",
    line: { color, dash, width: 2 },
  }),
  path: ({ dash }) => ({ mode: "lines", line: { color: "#7b8794", dash, width: 1 } }),
  points: ({ color }, line) => ({
    mode: "markers",
    marker: {
      color: line.look == null ? INK : color,
      symbol: line.symbol,
      size: line.x.length > 30 ? 5 : 8,
    },
    cliponaxis: false,
    error_y: line.lower && {
      array: line.upper.map((upper, place) => upper - line.y[place]),
      arrayminus: line.lower.map((lower, place) => line.y[place] - lower),
      color,
      thickness: 1.5,
      width: 4,
    },
  }),
  columns: () => ({ type: "bar", width: 0.85, marker: { color: COLUMN_COLOUR } }),
  bar: ({ color, pattern }, line) => ({
    type: "bar",
    orientation: "h",
    x: line.y,
    y: line.x,
    marker: {
      color: line.muted?.map((isMuted) => (isMuted ? "#aab4be" : color)) ?? color,
      ...(pattern && { pattern: { shape: pattern, fgcolor: "#fff", bgcolor: color, size: 6 } }),
    },
    text: line.y.map(amount),
    textposition: "outside",
    cliponaxis: false,
  }),
};

function tracesOf(chart, longestName) {
  return chart.lines.flatMap((line, place) => {
    const look = lookOf(line.look ?? 0);
    const trace = {
      name: legendName(line.name, longestName),
      x: line.x.map((x) => x + (line.nudge ?? 0)),
      y: line.y,
      legendrank: place,
      legendgroup: String(place),
      hovertext: line.x.map((_, point) => hoverText(chart, line, point)),
      hoverinfo: "text",
      ...STYLES[line.style](look, line),
    };
    const isBanded = line.lower && line.style !== "points";
    return isBanded ? [bandTrace(line, look, place), trace] : [trace];
  });
}

const legendName = (name, longest) =>
  wrapped(shortened(name, 90), longest).map(literal).join("<br>");

function bandTrace(line, { color }, place) {
  const known = [...line.x.keys()].filter((at) => line.lower[at] != null && line.upper[at] != null);
  const back = [...known].reverse();
  return {
    name: literal(line.band),
    x: [...known, ...back].map((at) => line.x[at]),
    y: [...known.map((at) => line.upper[at]), ...back.map((at) => line.lower[at])],
    mode: "lines",
    fill: "toself",
    fillcolor: `${color}30`,
    // A band of one point has no area, so its outline must show it.
    line: { color: `${color}30`, width: known.length > 1 ? 0 : 12 },
    legendrank: place + 0.5,
    hoverinfo: "skip",
  };
}

function hoverText(chart, line, point) {
  const ends = line.lower ? range(line.lower[point], line.upper[point]) : "";
  const value = `${shortened(line.name, 90)}: ${amount(line.y[point])}${ends && ` (${ends})`}`;
  const parts = [shortened(placeName(chart, line, point), 90), value];
  return parts.flatMap((part) => wrapped(part, 42).map(literal)).join("<br>");
}

function placeName(chart, line, point) {
  if (line.label) return line.label[point];
  const x = line.x[point];
  return chart.x.months ? monthName(x) : `${chart.x.label}: ${amount(x)}`;
}
