// What the charts and tables of a project share.

import { words } from "../data.js";
import { small } from "../dom.js";
import { range, whole } from "../format.js";
import { column } from "../rows.js";

export const MONTH_AXIS = { label: "Month", months: true };

export const chartOf = (project) => ({
  subject: `${project.name} (${project.source})`,
  simulated: project.simulated,
});

// The notices that have a time and touch `figure`, as events of a chart by month.
export const eventsOf = (project, figure) =>
  project.notices
    .filter((notice) => notice.first_day != null && (!figure || notice.affects.includes(figure)))
    .map(({ kind, first_day: first, last_day: last }) => ({
      name: words.notices[kind],
      first,
      last,
    }));

export const forecastCell = (row, prefix = "") => [
  whole(row[`${prefix}median`]),
  small(range(row[`${prefix}lower`], row[`${prefix}upper`], whole)),
];

// A line through `rows`, at their months.
export const monthlyLine = (name, style, rows, value, extras) => ({
  name,
  style,
  x: column(rows, "month"),
  y: column(rows, value),
  ...extras,
});
