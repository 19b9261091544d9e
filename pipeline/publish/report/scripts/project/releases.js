// A project's releases: side by side at the same age, and what to expect of each.

import { figure } from "../charts/figure.js";
import { settings } from "../data.js";
import { aside, card, element, longTable, small, tag } from "../dom.js";
import { amount, MISSING, monthName, range, sentence, whole } from "../format.js";
import { column } from "../rows.js";
import { chartOf, forecastCell } from "./charts.js";

const RELEASES_DRAWN = 4;
const FEWEST_MONTHS_DRAWN = 12;
const MEASURES = { bugs: "Bugs", critical: "Critical bugs" };
const BASES = { config: "from the config", tracker: "", estimated: "estimated" };
const KINDS = { branch: "Branch", "pre-release": "Not known to be out" };
const VERDICTS = { lower: "Fewer bugs", higher: "More bugs", unclear: "No clear difference" };

const newestFirst = (project) => [...project.releases].sort((a, b) => b.position - a.position);
const rowOfRelease = (rows, { release }) => rows.find((row) => row.release === release);

// The current release and those before it. `measure` is `bugs` or `critical`.
export function sameAgeFigure(project, measure) {
  const lines = newestFirst(project)
    .map(({ release, current }) => {
      const rows = project.release_curves.filter((row) => row.release === release);
      const [x, y] = ["age", measure].map((name) => [0, ...column(rows, name)]);
      return { name: release, style: "model", bold: current, x, y };
    })
    .filter((line) => line.x.length > 1);
  const shown = lines.slice(Math.max(0, lines.findIndex((line) => line.bold)))
    .slice(0, RELEASES_DRAWN);
  if (shown.length < 2 || !shown.some((line) => line.y.at(-1))) return null;
  // Far beyond the current release's age, the others' curves would dwarf it.
  const ages = 1 + Math.max(FEWEST_MONTHS_DRAWN, 2 * shown[0].x.at(-1));
  const cut = (line, look) => ({
    ...line,
    look,
    x: line.x.slice(0, ages),
    y: line.y.slice(0, ages),
  });
  return figure({
    ...chartOf(project),
    title: `${MEASURES[measure]} of releases at the same age`,
    height: 230,
    x: { label: "Months since the release", step: 3 },
    y: { label: `${MEASURES[measure]} so far`, counts: true },
    lines: shown.map(cut),
    allLines: lines,
  });
}

export function releasesSection(project) {
  const critical = sameAgeFigure(project, "critical");
  const live = newestFirst(project).filter((row) => rowOfRelease(project.release_outlooks, row));
  return [
    live.length > 0 && card(element("h3", {}, "What to expect"), outlookTable(project, live)),
    card(element("h3", {}, "How each began"), firstMonthsTable(project)),
    critical && card(critical),
  ];
}

function releaseName({ release, current, kind }) {
  return [
    release,
    current && [" ", tag("Current")],
    kind in KINDS && [" ", tag(KINDS[kind], "sound")],
  ];
}

function outlookTable(project, live) {
  const outlook = (row) => rowOfRelease(project.release_outlooks, row);
  const columns = [
    ["Release", releaseName],
    ["Last 12 months", (row) => whole(outlook(row).last_year), "number"],
    [`Next ${settings.horizon}`, (row) => forecastCell(outlook(row)), "number"],
    ["Critical among them", (row) => forecastCell(outlook(row), "critical_"), "number"],
    ["Likely quiet from", (row) => quietCell(outlook(row)), "brief"],
    ["Open", (row) => whole(row.open), "number"],
    ["Open and critical", (row) => whole(row.open_critical), "number"],
  ];
  const [{ median, releases_median: known }] = project.outlooks;
  const rest =
    `These releases account for ${whole(known)} of the ${whole(median)} bugs expected. ` +
    "The rest would come from releases not yet seen, and from bugs without a version.";
  const remarks = live.flatMap((row) => {
    const remark = outlook(row).reason ?? outlook(row).note;
    return remark ? aside(`${row.release}: ${sentence(remark)}`) : [];
  });
  return [
    longTable("Releases with a bug in the last two years", columns, live),
    aside(
      `Small figures are ${settings.level} ranges. ` +
        `Quiet is a half year with under ${amount(settings.targetIntensity)} a month.`,
    ),
    known != null && Math.round(known) < Math.round(median) && aside(rest),
    remarks,
  ];
}

function quietCell({ median, first_month: now, quiet_month: month, ...ends }) {
  if (median == null) return MISSING;
  if (month === now) return "Already";
  const when = ends.quiet_latest == null
    ? ends.quiet_earliest != null && `not before ${monthName(ends.quiet_earliest)}`
    : range(ends.quiet_earliest, ends.quiet_latest, monthName);
  return [month == null ? "Not within 5 years" : monthName(month), small(when)];
}

function firstMonthsTable(project) {
  const inFirst = (months) => [`First ${months} months`, (row) => {
    const [bugs, critical] = [row[`bugs_${months}`], row[`critical_${months}`]];
    return [whole(bugs), critical > 0 && small(`${whole((100 * critical) / bugs)}% critical`)];
  }, "number"];
  const comparisons = project.release_comparisons.filter((row) => row.measure === "bugs");
  const compared = (row) => {
    const comparison = rowOfRelease(comparisons, row);
    if (!comparison) return MISSING;
    return [VERDICTS[comparison.verdict] ?? "Not compared", small(comparison.sentence)];
  };
  const start = (row) =>
    row.start == null
      ? MISSING
      : [monthName(row.start), small(row.predates_records ? "or earlier" : BASES[row.start_basis])];
  const columns = [
    ["Release", releaseName],
    ["Out since", start, "brief"],
    ["Found before", (row) => whole(row.before_start), "number"],
    ...[3, 6, 12].map(inFirst),
    ["In all", (row) => whole(row.bugs), "number"],
    ["Against the one before", compared, "prose"],
  ];
  return longTable("Bugs in each release’s first months", columns, newestFirst(project));
}
