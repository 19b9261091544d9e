// What the charts of a project share.

import { column } from "../rows.js";

export const MONTH_AXIS = { label: "Month", months: true };

export const chartOf = (project) => ({
  subject: `${project.name} (${project.source})`,
  simulated: project.simulated,
});

// A line through `rows`, at their months.
export const monthlyLine = (name, style, rows, value, extras) => ({
  name,
  style,
  x: column(rows, "month"),
  y: column(rows, value),
  ...extras,
});
