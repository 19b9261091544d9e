// A project's backlog, and how long its bugs take to fix.

import { figure } from "../charts/figure.js";
import { settings, words } from "../data.js";
import { aside, card, pair, small, table } from "../dom.js";
import { capitalised, range, sentence, whole } from "../format.js";
import { bySeverity, SEVERITY_ORDER, statusTag } from "../labels.js";
import { column } from "../rows.js";
import { chartOf, MONTH_AXIS, monthlyLine } from "./charts.js";

const AGE_TICKS = { 1: "1", 7: "7", 30: "30", 90: "90", 365: "365", 1825: "1,825" };

const isEstimated = (row) => row.quality === "estimated";

export function fixingSection(project) {
  const estimates = bySeverity(project.time_to_fix, "severity");
  const curves = fixCurves(project, estimates);
  return [
    pair(card(backlogFigure(project)), curves.length > 0 && card(fixFigure(project, curves))),
    estimates.length > 0 && card(fixTable(estimates)),
  ];
}

function backlogFigure(project) {
  const { monthly } = project;
  const backlog = monthlyLine("Open bugs", "model", monthly, "backlog");
  const doubt = project.time_to_fix.some(isEstimated) ? words.estimatedClosings : "";
  return figure({
    ...chartOf(project),
    title: "Backlog",
    caption: `Counted bugs that were open at each month’s end. ${doubt}`,
    x: MONTH_AXIS,
    y: { label: "Counted bugs", counts: true },
    lines: [backlog, monthlyLine("Closed that month", "columns", monthly, "closed")],
  });
}

// For each severity, the exact curve where it can be trusted, else the estimated one.
function fixCurves(project, estimates) {
  const usable = estimates.filter((estimate) => estimate.status === "ok");
  return SEVERITY_ORDER.flatMap((severity, look) => {
    const own = usable.filter((estimate) => estimate.severity === severity);
    const chosen = own.find((estimate) => !isEstimated(estimate)) ?? own[0];
    const rows = project.fix_curves.filter(
      (row) => row.severity === severity && row.quality === chosen?.quality,
    );
    if (!rows.length) return [];
    return {
      name: capitalised(severity) + (isEstimated(chosen) ? " (estimated)" : ""),
      style: "model",
      look,
      x: column(rows, "days"),
      y: rows.map((row) => Math.round((1 - row.share_unfixed) * 1e4) / 100),
    };
  });
}

function fixFigure(project, lines) {
  return figure({
    ...chartOf(project),
    title: "Time to fix",
    caption: "Kaplan-Meier estimates, which allow for bugs that are open or were closed unfixed.",
    x: { label: "Days since the report", ticks: AGE_TICKS },
    y: { label: "Bugs fixed (%)", domain: [0, 102] },
    lines,
  });
}

function fixTable(estimates) {
  const days = (value) => (value != null && value < 10 ? value.toFixed(1) : whole(value));
  const median = (row) =>
    row.median_days == null && row.status === "ok" ? "not reached" : days(row.median_days);
  const columns = [
    ["Severity", (row) => capitalised(row.severity)],
    ["Closing times", (row) => (isEstimated(row) ? "estimated" : "exact only"), "brief"],
    ["Median days", median, "number"],
    [`${settings.level} range`, (row) => range(row.median_lower, row.median_upper, days), "number"],
    ["Fixed", (row) => whole(row.fixed), "number"],
    ["Not seen fixed", (row) => whole(row.censored), "number"],
    ["Status", (row) => [statusTag(row.status), small(sentence(row.reason))], "prose"],
  ];
  const doubt = `${words.estimatedClosings} The ranges do not allow for that.`;
  return [
    table("Time to fix by severity", columns, estimates),
    estimates.some(isEstimated) && aside(doubt),
  ];
}
