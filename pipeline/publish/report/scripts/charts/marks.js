// A chart's lines as marks of Observable Plot, and as the swatches of its legend.
//
// A line is { name, style, x, y }, its style one of STYLES. It may have: lower and upper, with
// `band` to name them; `look`, its place in the palette; `bold`; `label`, a name for each bar;
// `symbol` and `hollow`, for points; `nudge`, to draw points beside others of the same x;
// `muted`, true for each bar to draw grey.

import { svgElement } from "../dom.js";
import { amount } from "../format.js";
import { Plot } from "./libraries.js";

const INK = "currentColor";
const GREY = "#8d99a5";
const COLUMN_COLOUR = "#7fa8c9";
// Okabe and Ito's colours. Each comes with a dash, so that colour is never the only cue.
const COLOURS = ["#0f7fc0", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9"];
const DASHES = ["none", "7 4", "2 3", "8 3 2 3", "13 4", "13 3 2 3"];
const BAR_GROUP_HEIGHT = 0.8; // of the distance between two names

// Past the end of the palette, the same colours return with other dashes.
function lookOf({ look = 0 }) {
  const round = Math.floor(look / COLOURS.length);
  return { colour: COLOURS[look % COLOURS.length], dash: DASHES[(look + round) % DASHES.length] };
}

const strokeOf = (line) => ({
  stroke: line.style === "path" ? GREY : lookOf(line).colour,
  strokeDasharray: lookOf(line).dash,
  strokeWidth: line.style === "path" ? 1 : line.bold ? 3.5 : 2,
});

const pointColour = (line) => (line.look == null ? INK : lookOf(line).colour);

function dots(points, line, radius) {
  const paint = line.hollow || line.symbol === "times" ? "stroke" : "fill";
  const shape = { symbol: line.symbol, r: radius, [paint]: pointColour(line) };
  return Plot.dot(points, { x: "x", y: "y", ...shape });
}

function curve(points, line, shape) {
  const { colour } = lookOf(line);
  const band = { x: "x", y1: "lower", y2: "upper" };
  // One point has neither length nor area.
  if (points.length === 1) {
    const range = { ...band, stroke: colour, strokeOpacity: 0.2, strokeWidth: 12 };
    return [line.lower && Plot.ruleX(points, range), dots(points, { look: 0, ...line }, 4)];
  }
  return [
    line.lower && Plot.areaY(points, { ...band, curve: shape, fill: colour, fillOpacity: 0.2 }),
    Plot.line(points, { x: "x", y: "y", curve: shape, ...strokeOf(line) }),
  ];
}

// They lie on their sides, so that long names stay level.
function bars(points, line, thickness) {
  const { colour } = lookOf(line);
  return [
    Plot.rect(points, {
      x1: 0,
      x2: "y",
      y1: ({ x }) => x - thickness / 2,
      y2: ({ x }) => x + thickness / 2,
      fill: (_, point) => (line.muted?.[point] ? GREY : colour),
      ...(line.look && { ...strokeOf(line), fillOpacity: 0.3, inset: 1 }),
    }),
    Plot.text(points, { x: "y", y: "x", text: ({ y }) => amount(y), textAnchor: "start", dx: 4 }),
  ];
}

const STYLES = {
  observed: (points, line) => dots(points, { ...line, look: null }, points.length > 60 ? 1.5 : 2.5),
  model: (points, line) => curve(points, line),
  path: (points, line) => curve(points, line),
  steps: (points, line) => curve(points, line, "step-after"),
  points: (points, line) => [
    line.lower &&
    Plot.ruleX(points, { x: "x", y1: "lower", y2: "upper", stroke: pointColour(line) }),
    dots(points, line, points.length > 30 ? 2.5 : 4),
  ],
  columns: (points) =>
    Plot.rect(points, {
      x1: ({ x }) => x - 0.43,
      x2: ({ x }) => x + 0.43,
      y1: 0,
      y2: "y",
      fill: COLUMN_COLOUR,
    }),
  bar: (points, line, lines) => bars(points, line, BAR_GROUP_HEIGHT / lines.length),
};

// Where a line's points are drawn. Bars of the same name stand one under the other.
export function pointsOf(line, lines) {
  const rank = (lines.indexOf(line) + 0.5) / lines.length - 0.5;
  const nudge = line.style === "bar" ? rank * BAR_GROUP_HEIGHT : line.nudge ?? 0;
  return line.x.map((x, place) => ({
    line,
    place,
    x: x + nudge,
    y: line.y[place],
    lower: line.lower?.[place],
    upper: line.upper?.[place],
  }));
}

export const marksOf = (line, points, lines) => STYLES[line.style](points, line, lines);

// An event is { name, first, last }, in the units of x: a stretch that the figures leave out.
export const eventMarks = (events, [left, right]) =>
  Plot.rect(events, {
    x1: ({ first }) => Math.max(left, first - 0.5),
    x2: ({ last }) => Math.min(right, last + 0.5),
    ...EVENT_PAINT,
    inset: -1,
  });

const EVENT_PAINT = { fill: GREY, fillOpacity: 0.4 };
export const SWATCH = { width: 26, height: 12 };

const patch = (attributes) =>
  svgElement("rect", { x: 6, y: 1, width: 14, height: 10, ...attributes });

export const eventSwatch = () =>
  patch({ fill: EVENT_PAINT.fill, "fill-opacity": EVENT_PAINT.fillOpacity });

export const bandSwatch = (line) => patch({ fill: lookOf(line).colour, "fill-opacity": 0.2 });

export function swatchOf(line) {
  const { stroke, strokeDasharray, strokeWidth } = strokeOf(line);
  const outline = { stroke, "stroke-dasharray": strokeDasharray, "stroke-width": strokeWidth };
  if (line.style === "columns") return patch({ fill: COLUMN_COLOUR });
  if (line.style === "bar") {
    return patch({ fill: stroke, ...(line.look && { ...outline, "fill-opacity": 0.3 }) });
  }
  if (!["observed", "points"].includes(line.style)) {
    return svgElement("path", { d: `M0,6h${SWATCH.width}`, ...outline });
  }
  const point = STYLES[line.style]([{ x: 0, y: 0 }], { ...line, lower: null });
  return Plot.plot({ ...SWATCH, margin: 0, axis: null, marks: [point] }).lastChild;
}
