// A chart's values as rows, for its table and its CSV file.

import { isoMonth } from "../format.js";

// Headings, then a row for each point. `allLines` has the points that the picture leaves out.
export function chartRows(chart) {
  const lines = chart.allLines ?? chart.lines;
  const hasRange = lines.some((line) => line.lower);
  const rows = lines.flatMap((line) =>
    line.x.map((x, point) => [
      line.name,
      line.label?.[point] ?? (chart.x.months ? isoMonth(x) : x),
      line.y[point],
      ...(hasRange ? [line.lower?.[point], line.upper?.[point]] : []),
    ])
  );
  return [
    ["Series", chart.x.label, chart.y.label, ...(hasRange ? ["Lower", "Upper"] : [])],
    ...rows,
  ];
}
