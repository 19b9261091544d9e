// A project's arrivals with their forecast, and the forecaster's past forecasts.

const ZOOMED_MONTHS = 60;
const MONTH_AXIS = { label: "Month", months: true };

const chartOf = (project) => ({
  subject: `${project.name} (${project.source})`,
  simulated: project.simulated,
});

// A line through `rows`, at their months.
const monthlyLine = (name, style, rows, value, extras) => ({
  name,
  style,
  x: column(rows, "month"),
  y: column(rows, value),
  ...extras,
});

const rangeOf = (rows) => ({ lower: column(rows, "lower"), upper: column(rows, "upper") });

function arrivalsFigure(project, height) {
  const { monthly, forecasts } = project;
  const partial = monthly.filter((row) => !row.complete);
  const band = { ...rangeOf(forecasts), band: `${settings.level} range`, look: 1 };
  const chart = {
    ...chartOf(project),
    title: "Bugs reported each month",
    caption:
      partial.length > 0 &&
      `${monthName(partial[0].month)} was only partly observed, so the models leave it out.`,
    height,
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
      monthlyLine("Incomplete month", "points", partial, "opened", { symbol: "circle-open" }),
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

function backtestFigure(project) {
  const cuts = project.backtests;
  const forecast = { ...rangeOf(cuts), look: 1, symbol: "square" };
  const nudge = settings.horizon / 10;
  return figure({
    ...chartOf(project),
    title: "Past forecasts against what happened",
    caption:
      "Each forecast was made from the months before it alone. " +
      "The naive forecast repeats the rate of the year before.",
    height: 300,
    x: { label: "First month forecast", months: true, every: settings.horizon },
    y: {
      label: `Counted bugs in ${settings.horizon} month${settings.horizon > 1 ? "s" : ""}`,
      counts: true,
    },
    lines: [
      monthlyLine(`Forecast, ${settings.level} range`, "points", cuts, "median", forecast),
      monthlyLine("Naive", "points", cuts, "naive", { look: 0, symbol: "x", nudge: -nudge }),
      monthlyLine("Actual", "points", cuts, "actual", { symbol: "circle", nudge }),
    ],
  });
}
