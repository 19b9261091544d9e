// A project's backlog, and how long its bugs take to fix.

import { figure } from "../charts/figure.js";
import { settings } from "../data.js";
import { aside, card, pair, small, table } from "../dom.js";
import { capitalised, MISSING, range, sentence, whole } from "../format.js";
import { bySeverity, SEVERITY_ORDER, statusTag } from "../labels.js";
import { column } from "../rows.js";
import { chartOf, eventsOf, MONTH_AXIS, monthlyLine } from "./charts.js";

const LATE_CLOSINGS = "Some closings are known only from a last change, which may be far later.";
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
  const doubt = project.time_to_fix.some(isEstimated) ? LATE_CLOSINGS : "";
  return figure({
    ...chartOf(project),
    title: "Backlog",
    caption: `Counted bugs that were open at each month’s end. ${doubt}`,
    events: eventsOf(project, "backlog"),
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
      name: capitalised(severity) + (isEstimated(chosen) ? " (at least)" : ""),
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
    caption:
      "Aalen-Johansen estimates: open bugs may yet be fixed, and those closed unfixed never are.",
    x: { label: "Days since the report", ticks: AGE_TICKS },
    y: { label: "Bugs fixed (%)", domain: [0, 102] },
    lines,
  });
}

function fixTable(estimates) {
  const days = (value) => (value != null && value < 10 ? value.toFixed(1) : whole(value));
  const percent = (share) => `${whole(100 * share)}%`;
  const median = (row) => {
    if (row.median_at_most != null) {
      return `at most ${whole(Math.max(1, Math.ceil(row.median_at_most)))}`;
    }
    if (row.median_days == null) return "never reached";
    return [days(row.median_days), small(range(row.median_lower, row.median_upper, days))];
  };
  const within = (name) => (row) =>
    row[name] == null ? MISSING : (isEstimated(row) ? "at least " : "") + percent(row[name]);
  const ever = (row) => [
    percent(row.share_fixed),
    small(range(row.share_fixed_lower, row.share_fixed_upper, percent)),
  ];
  const ifSound = (cell) => (row) => (row.status === "ok" ? cell(row) : MISSING);
  const columns = [
    ["Severity", (row) => capitalised(row.severity)],
    ["Days until half are fixed", ifSound(median), "number"],
    ["Fixed in 30 days", ifSound(within("share_fixed_30")), "number"],
    ["In a year", ifSound(within("share_fixed_365")), "number"],
    ["Ever", (row) => (row.status === "too-little-data" ? MISSING : ever(row)), "number"],
    ["Fixed", (row) => whole(row.fixed), "number"],
    ["Closed unfixed", (row) => whole(row.closed_unfixed), "number"],
    ["Open", (row) => whole(row.open), "number"],
    ["Closing times", (row) => (isEstimated(row) ? "with last changes" : "exact only"), "brief"],
    ["Status", (row) => [statusTag(row.status), small(sentence(row.reason))], "prose"],
  ];
  const bounds = `${LATE_CLOSINGS} They give bounds, not estimates.`;
  return [
    table("Time to fix by severity", columns, estimates),
    aside(`Small figures are ${settings.level} ranges. `, estimates.some(isEstimated) && bounds),
  ];
}
