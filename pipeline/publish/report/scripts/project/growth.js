// Growth curves: of a whole project, and of its releases and severities.

import { figure } from "../charts/figure.js";
import { settings, words } from "../data.js";
import {
  aside,
  button,
  card,
  caution,
  element,
  factList,
  longTable,
  replaceContent,
  small,
  table,
} from "../dom.js";
import { amount, duration, MISSING, monthName, range, sentence, whole } from "../format.js";
import { statusTag } from "../labels.js";
import { column } from "../rows.js";
import { chartOf, MONTH_AXIS, monthlyLine } from "./charts.js";

const MISFIT_BELOW = 0.05; // the goodness-of-fit test's p-value
const CLOSE_AIC = 2;
const CURVES_DRAWN = 3;

const rowsOfSeries = (rows, { scope, name }) =>
  rows.filter((row) => row.scope === scope && row.name === name);

const rankedFits = (project, series) =>
  rowsOfSeries(project.fits, series).sort((a, b) => (a.rank ?? 1e9) - (b.rank ?? 1e9));

const bestFit = (project, series) => rankedFits(project, series).find((fit) => fit.rank === 1);
const misfits = (fit) => fit.gof_p_value != null && fit.gof_p_value < MISFIT_BELOW;

function pValue(value) {
  if (value == null) return MISSING;
  return value < 0.001 ? "< 0.001" : value.toFixed(3);
}

export function growthPanel(project, series) {
  const fits = rankedFits(project, series);
  const best = bestFit(project, series);
  const note = series.note && aside(sentence(series.note));
  if (!best) {
    const ranking = fits.length > 0 && rankingDetails(fits);
    return [element("p", {}, `No curve was fitted. ${sentence(series.reason)}`), note, ranking];
  }
  const warning = misfits(best) &&
    caution(
      "Even the best curve has the wrong shape.",
      `The counts depart from it for long stretches (p-value ${pValue(best.gof_p_value)}). ` +
        "Take it as a rough description, and do not plan on the figures that follow from it.",
    );
  const picture = growthFigure(project, series, fits);
  const facts = factList(growthFacts(best, fits));
  return [element("div", { class: "growth" }, picture, facts), warning, note, rankingDetails(fits)];
}

function growthFigure(project, series, fits) {
  const rows = rowsOfSeries(project.curves, series);
  const observed = rows.filter((row) => row.observed != null);
  const drawn = fits.filter((fit) => fit.rank && fit.rank <= CURVES_DRAWN);
  const curve = ({ rank, model }) =>
    monthlyLine(`${rank}. ${model}`, "model", rows, `rank_${rank}`, { look: rank - 1 });
  return figure({
    ...chartOf(project),
    title: `Cumulative bugs${series.scope === "project" ? "" : `, ${series.scope} ${series.name}`}`,
    caption: "The best curves by AIC. They describe the past; for coming months, use the forecast.",
    height: 320,
    x: MONTH_AXIS,
    y: { label: "Counted bugs so far", counts: true },
    lines: [monthlyLine("Observed", "observed", observed, "observed"), ...drawn.map(curve)],
  });
}

function growthFacts(best, fits) {
  const intervals = JSON.parse(best.intervals) ?? {};
  const parameters = Object.entries(JSON.parse(best.params)).map(([name, value]) => {
    const ends = range(...(intervals[name] ?? []));
    const text = value == null ? `${name} is not identified` : `${name} = ${amount(value)}`;
    return element("div", {}, text, ends && ` (${settings.level} range: ${ends})`);
  });
  const doubt = best.reason !== best.remaining_reason && sentence(best.reason);
  return [
    ["Best curve", best.model, [parameters, doubt]],
    remainingFact(best, fits),
    best.intensity != null && rateFact(best),
  ];
}

function rateFact({ intensity, mtbf, chance_of_no_bug: chance, months_to_target: wait }) {
  const percent = chance < 0.01 ? "under 1" : chance > 0.99 ? "over 99" : whole(chance * 100);
  const target = `${amount(settings.targetIntensity)} a month`;
  const notes = [
    mtbf != null && `Mean time between bugs: ${duration(mtbf)}.`,
    chance != null && `Chance of a next month without one: ${percent}%.`,
    wait > 0 && `Time until the rate is down to ${target}: ${duration(wait)}.`,
  ];
  const rate = intensity < 0.01 ? "Under 0.01" : amount(intensity);
  return ["The curve’s rate at the end", `${rate} a month`, notes.filter(Boolean).join(" ")];
}

function remainingFact(best, fits) {
  const label = "Bugs yet to be reported";
  if (best.remaining == null) return [label, "Withheld", sentence(best.remaining_reason), "absent"];
  const ends = range(best.remaining_lower, best.remaining_upper, whole);
  const detail = [
    ends && `${settings.level} range: ${ends}, if the curve’s shape is right. `,
    rivalsNote(best, fits),
  ];
  if (misfits(best)) {
    return [label, `${whole(best.remaining)}, from a wrong shape`, detail, "caution"];
  }
  return [label, whole(best.remaining), detail];
}

// Curves that fit equally well can differ tenfold in what they leave.
function rivalsNote(best, fits) {
  const rivals = fits.filter((fit) => fit.rank > 1 && fit.aic - best.aic <= CLOSE_AIC);
  if (!rivals.length) return "";
  const left = column(rivals, "remaining").filter((bugs) => bugs != null);
  if (left.length < rivals.length) return "A curve that fits about as well gives no such figure.";
  const ends = new Set([Math.min(...left), Math.max(...left)].map(whole));
  return `Other curves that fit about as well give ${[...ends].join(" to ")}.`;
}

function remainingCell(fit) {
  if (fit.remaining == null) return fit.rank ? "withheld" : MISSING;
  return [whole(fit.remaining), small(range(fit.remaining_lower, fit.remaining_upper, whole))];
}

function rankingDetails(fits) {
  const reasons = (fit) => [...new Set([fit.reason, fit.remaining_reason])].map(sentence).join(" ");
  const behind = (fit) => fit.rank ? Math.max(0, fit.aic - fits[0].aic).toFixed(1) : MISSING;
  const columns = [
    ["Model", (fit) => (fit.rank ? `${fit.rank}. ${fit.model}` : fit.model), "model"],
    ["AIC above best", behind, "number"],
    ["Shape (p-value)", (fit) => pValue(fit.gof_p_value), "number"],
    ["Bugs to come", remainingCell, "number"],
    ["Status", (fit) => statusTag(fit.status)],
    ["Why", (fit) => small(reasons(fit)), "prose"],
  ];
  const title = `Ranking of the models (${fits.length})`;
  const key = aside(
    `Models within ${CLOSE_AIC} of the best AIC fit about as well as it does. ` +
      `A p-value under ${MISFIT_BELOW} means that the shape is wrong, whatever its status.`,
  );
  return element("details", {}, element("summary", {}, title), table(title, columns, fits), key);
}

// A table of a project's releases or severities, over the curves of the one that is chosen.
export function seriesChooser(project, heading, allSeries) {
  const panel = card();
  const buttons = new Map(allSeries.map((one) => [one, button(one.name, () => choose(one))]));

  function choose(chosen) {
    for (const [series, control] of buttons) {
      control.setAttribute("aria-pressed", series === chosen);
    }
    replaceContent(panel, growthPanel(project, chosen));
  }

  const ofBest = (describe) => (series) => {
    const best = bestFit(project, series);
    return best ? describe(best) : MISSING;
  };
  const columns = [
    [heading, (series) => buttons.get(series)],
    [
      "From",
      (one) => (one.first_month == null ? MISSING : monthName(one.first_month)),
      "brief",
    ],
    ["Bugs", (series) => whole(series.bugs), "number"],
    [
      `Last ${settings.recentMonths} months`,
      (series) => words.trends[series.recent_trend],
      "brief",
    ],
    ["Whole history", (series) => words.trends[series.shape], "brief"],
    ["Best curve", ofBest((best) => [best.model, misfits(best) && small("wrong shape")]), "brief"],
    ["Bugs to come", ofBest(remainingCell), "number"],
  ];
  choose(allSeries.find((series) => bestFit(project, series)) ?? allSeries[0]);
  const hint = aside(`Choose a ${heading.toLowerCase()} to see its curves below.`);
  return [card(longTable(heading, columns, allSeries), hint), panel];
}
