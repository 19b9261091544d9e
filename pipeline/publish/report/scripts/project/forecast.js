// A project's arrivals with their forecast, and the forecaster's past forecasts.

import { figure } from "../charts/figure.js";
import { settings } from "../data.js";
import { card, element, toggle } from "../dom.js";
import { whole } from "../format.js";
import { column } from "../rows.js";
import { chartOf, eventsOf, MONTH_AXIS, monthlyLine } from "./charts.js";

const ZOOMED_MONTHS = 60;
const RECORDS = {
  better: "clearly better",
  worse: "clearly worse",
  unclear: "so few forecasts cannot show which is better",
};

const rangeOf = (rows) => ({ lower: column(rows, "lower"), upper: column(rows, "upper") });

export function arrivalsFigure(project) {
  const { monthly, forecasts } = project;
  const partial = monthly.filter((row) => !row.complete);
  const band = { ...rangeOf(forecasts), band: `${settings.level} range`, look: 1 };
  const chart = {
    ...chartOf(project),
    title: "Bugs reported each month",
    height: 230,
    events: eventsOf(project, "trend"),
    x: MONTH_AXIS,
    y: { label: "Counted bugs a month", counts: true },
    lines: [
      monthlyLine(
        "Counted",
        "columns",
        monthly.filter((row) => row.complete),
        "opened",
      ),
      monthlyLine("Forecast", "model", forecasts, "median", band),
      monthlyLine("Incomplete month", "points", partial, "opened", { hollow: true }),
      monthlyLine("Unusual", "points", project.unusual_months, "actual", { symbol: "diamond" }),
    ],
  };
  const zoom = (changeAxis) => {
    const from = monthly.at(-1).month - ZOOMED_MONTHS;
    const label = `Last ${ZOOMED_MONTHS / 12} years`;
    return toggle(label, (zoomed) => changeAxis({ from: zoomed ? from : null }));
  };
  return figure(chart, monthly.length > ZOOMED_MONTHS * 1.25 ? zoom : undefined);
}

export function recordSection(project) {
  const [{ error_ratio: ratio, coverage, backtest_verdict: verdict, late_share: late }] =
    project.outlooks;
  const cuts = project.backtests.length;
  const notes = [
    `Its ${settings.level} range held the truth in ${whole(coverage * cuts)} of ${cuts}.`,
    ratio != null &&
    `Its error was ${ratio.toFixed(2)} of the naive forecast’s: ${RECORDS[verdict]}.`,
    late >= 0.005 &&
    `Today’s forecast leaves out ${whole(100 * late)}% that should prove duplicate or invalid.`,
  ];
  return card(backtestFigure(project), element("p", {}, notes.filter(Boolean).join(" ")));
}

function backtestFigure(project) {
  const cuts = project.backtests;
  const forecast = { ...rangeOf(cuts), look: 1, symbol: "square" };
  const nudge = settings.horizon / 10;
  return figure({
    ...chartOf(project),
    title: "Past forecasts against what happened",
    caption: "Each forecast was made from the months before it alone. " +
      "The naive forecast repeats the rate of the year before.",
    height: 300,
    x: { label: "First month forecast", months: true, every: settings.horizon },
    y: {
      label: `Counted bugs in ${settings.horizon} month${settings.horizon > 1 ? "s" : ""}`,
      counts: true,
    },
    lines: [
      monthlyLine(`Forecast, ${settings.level} range`, "points", cuts, "median", forecast),
      monthlyLine("Naive", "points", cuts, "naive", { look: 0, symbol: "times", nudge: -nudge }),
      monthlyLine("Actual", "points", cuts, "actual", { nudge }),
    ],
  });
}
