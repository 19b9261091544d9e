// A chart's axes, for a given width.
//
// An axis has a `label`, and may have `counts` (whole numbers from 0) or `domain` (its two ends).
// x may also have `months`, `from` (the first value shown), `every` (months between points),
// `step` (of which its ticks are multiples), or `ticks` (names by value, on a log scale).

import { monthName, printable, shortened, tickLabel, yearOf } from "../format.js";
import { column } from "../rows.js";
import { d3 } from "./libraries.js";

export const CHART_FONT = 'system-ui, "Segoe UI", Roboto, "Liberation Sans", Arial, sans-serif';
const MONTH_STEPS = [1, 2, 3, 6, 12, 24, 36, 60, 120, 240];
const ruler = document.createElement("canvas").getContext("2d");
ruler.font = `12px ${CHART_FONT}`;

export const textWidth = (text) => ruler.measureText(text).width;
const widest = (texts) => Math.max(0, ...texts.map(textWidth));

function fitted(text, width) {
  let letters = Math.min([...text].length, 200);
  while (letters > 2 && textWidth(shortened(text, letters)) > width) letters--;
  return printable(shortened(text, letters));
}

const titled = (label, width, labelAnchor) => ({
  label: fitted(label, width - 10),
  labelAnchor,
  labelArrow: "none",
});

export function lineScales(chart, points, width) {
  const y = measureScale(chart.y, points, 5);
  const marginLeft = widest(y.ticks.map(tickLabel)) + 10;
  const x = placeScale(chart.x, column(points, "x"), width - marginLeft);
  const lastTick = x.tickFormat(x.ticks.at(-1) ?? 0);
  return {
    height: chart.height ?? 270,
    marginTop: 28,
    marginLeft,
    marginRight: textWidth(lastTick) / 2 + 2,
    // Names of months say themselves what the axis is.
    marginBottom: chart.x.months && !chart.x.every ? 24 : 42,
    x: { ...x, ...titled(chart.x.label, width - marginLeft, "center"), line: true },
    y: { ...y, ...titled(chart.y.label, width, "top"), grid: true, tickSize: 0 },
  };
}

// x still names the bars and y measures them, although they lie on their sides.
export function barScales(chart, points, width) {
  const names = new Map(
    points.map(({ line, place }) => [line.x[place], fitted(line.label[place], width * 0.42)]),
  );
  const [first, last] = d3.extent(names.keys());
  const marginLeft = widest([...names.values()]) + 10;
  const measure = measureScale(chart.y, points, width < 450 ? 2 : 4, 0);
  return {
    height: 46 + names.size * (12 + 13 * chart.lines.length),
    marginTop: 4,
    marginLeft,
    marginRight: 48,
    marginBottom: 42,
    x: { ...measure, ...titled(chart.y.label, width - marginLeft, "center"), grid: true },
    y: {
      domain: [last + 0.5, first - 0.5],
      ticks: [...names.keys()],
      tickFormat: (x) => names.get(x),
      tickSize: 0,
      label: null,
    },
  };
}

// It starts at zero, unless that would flatten its lines.
function measureScale(axis, points, ticksWanted, floor) {
  const values = points.flatMap(({ y, lower, upper }) => [y, lower, upper]);
  const [least = 0, most = 0] = d3.extent(values);
  const start = floor ?? (axis.counts || least <= most / 2 ? Math.min(0, least) : least);
  const end = axis.counts ? Math.max(1, most) : most > start ? most : start + 1;
  const domain = axis.domain ?? [start, end + (end - start) * 0.05];
  return { domain, ...numberTicks(axis, domain, ticksWanted) };
}

function numberTicks(axis, domain, wanted) {
  const step = axis.step * Math.ceil((domain[1] - domain[0]) / axis.step / (1.5 * wanted));
  const ticks = step ? d3.range(0, domain[1], step) : d3.ticks(...domain, wanted);
  return { ticks: axis.counts ? ticks.filter(Number.isInteger) : ticks, tickFormat: tickLabel };
}

function placeScale(axis, places, width) {
  const [first = 0, last = 1] = d3.extent(places);
  if (axis.ticks) {
    const ticks = Object.keys(axis.ticks).map(Number).filter((x) => first <= x && x <= last);
    const tickFormat = (x) => axis.ticks[x] ?? "";
    // As `log`, which however drops the names of ticks that are no round numbers.
    return { type: "symlog", constant: 0.01, domain: [first, last], ticks, tickFormat };
  }
  const margin = Math.max(axis.months ? 0.6 * (axis.every ?? 1) : 0, (last - first) * 0.015) || 1;
  const domain = axis.domain ?? [first - margin, last + margin];
  const ticks = axis.months
    ? monthTicks(axis, Math.round(first), Math.round(last), places, width)
    : numberTicks(axis, domain, width / 80);
  return { type: "linear", domain, ...ticks };
}

function monthTicks({ every }, first, last, places, width) {
  const namesMonths = (step) => step < 12 || every;
  const fits = (step) => ((last - first + 1) / step) * (namesMonths(step) ? 75 : 55) < width - 30;
  const steps = MONTH_STEPS.map((step) => step * (every ?? 1));
  const step = steps.find(fits) ?? steps.at(-1);
  const anchor = every ? places.findLast(Number.isInteger) : -1970 * 12;
  return {
    ticks: d3.range(first, last + 1).filter((month) => (month - anchor) % step === 0),
    tickFormat: (month) => (namesMonths(step) ? monthName(month) : `${yearOf(month)}`),
  };
}
