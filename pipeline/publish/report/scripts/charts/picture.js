// A chart as an SVG picture, and the entries of its legend.
//
// A chart is { title, subject, x, y, lines }, and may have `caption`, `height`, `simulated`,
// `events` and `allLines`. scales.js describes an axis, and marks.js a line and an event.

import { amount, monthName, printable, range, shortened } from "../format.js";
import { Plot } from "./libraries.js";
import { bandSwatch, eventMarks, eventSwatch, marksOf, pointsOf, swatchOf } from "./marks.js";
import { barScales, CHART_FONT, lineScales } from "./scales.js";

const hasBars = (chart) => chart.lines.some((line) => line.style === "bar");

// `hidden` holds the lines that the reader has switched off.
export function pictureOf(chart, width, hidden = new Set()) {
  const lines = chart.lines.filter((line) => !hidden.has(line));
  const isInView = ({ x }) => x >= (chart.x.from ?? -Infinity);
  const pointsByLine = lines.map((line) => pointsOf(line, chart.lines).filter(isInView));
  const points = pointsByLine.flat();
  const scales = (hasBars(chart) ? barScales : lineScales)(chart, points, width);
  const [left, right] = scales.x.domain;
  const events = (chart.events ?? []).filter(({ first, last }) => left <= last && first <= right);
  const pointer = hasBars(chart)
    ? Plot.pointerY({ x: ({ y }) => y / 2, y: "x", maxRadius: 15 })
    : Plot.pointerX({ x: "x", y: "y" });
  const tip = {
    ...pointer,
    title: (point) => hoverText(chart, point),
    lineWidth: 22,
    lineHeight: 1.25,
  };
  if (chart.x.months && !chart.x.every) scales.x.label = null;
  return Plot.plot({
    ...scales,
    width,
    color: { type: "identity" },
    style: { fontFamily: CHART_FONT, fontSize: "12px", overflow: "visible" },
    marks: [
      eventMarks(events, scales.x.domain),
      lines.map((line, place) => marksOf(line, pointsByLine[place], chart.lines)),
      Plot.tip(points, tip),
    ],
  });
}

function hoverText(chart, { line, place, y, lower, upper }) {
  const x = line.x[place];
  const where = line.label?.[place] ??
    (chart.x.months ? monthName(x) : `${chart.x.label}: ${amount(x)}`);
  const ends = range(lower, upper);
  const events = (chart.events ?? []).filter(({ first, last }) => first <= x && x <= last);
  return [
    shortened(where, 90),
    `${shortened(line.name, 90)}: ${amount(y)}${ends && ` (${ends})`}`,
    ...events.map(({ name }) => name),
  ].map(printable).join("\n");
}

// Each entry is { name, swatch }, and has its `line` if it stands for one.
export function legendOf(chart) {
  if (hasBars(chart) && chart.lines.length === 1) return [];
  const ofLine = (line) => [
    { name: shortened(line.name, 90), swatch: swatchOf(line), line },
    ...(line.band ? [{ name: line.band, swatch: bandSwatch(line) }] : []),
  ];
  const events = new Set(chart.events?.map(({ name }) => name));
  return [
    ...chart.lines.flatMap(ofLine),
    ...[...events].map((name) => ({ name, swatch: eventSwatch() })),
  ];
}
