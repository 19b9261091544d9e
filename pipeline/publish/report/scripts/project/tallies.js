// What a project's bugs consist of, and which of its reports were not counted.

import { figure } from "../charts/figure.js";
import { words } from "../data.js";
import { card } from "../dom.js";
import { capitalised, whole } from "../format.js";
import { bySeverity } from "../labels.js";
import { column, sum } from "../rows.js";
import { chartOf } from "./charts.js";

const MOST_COMPONENTS = 12;

const talliesOf = (project, dimension) =>
  project.tallies.filter((row) => row.dimension === dimension).sort((a, b) => b.bugs - a.bugs);

const barsOf = (name, bars) => ({
  name,
  style: "bar",
  x: [...bars.keys()],
  label: column(bars, 0),
  y: column(bars, 1),
  muted: column(bars, 2),
});

// Each bar is [name, size, whether it is muted].
function tallyFigure(project, title, kind, unit, bars, extras) {
  const axes = { x: { label: kind }, y: { label: unit, counts: true } };
  return card(
    figure({ ...chartOf(project), title, ...axes, lines: [barsOf(unit, bars)], ...extras }),
  );
}

export function componentsFigure(project) {
  const rows = talliesOf(project, "component");
  if (rows.every((row) => row.value == null)) return null;
  const bars = rows.map((row) => [row.value ?? "(no component)", row.bugs]);
  const rest = rows.slice(MOST_COMPONENTS);
  const caption = rest.length > 0 &&
    `The largest ${MOST_COMPONENTS} of ${whole(rows.length)}. The others have ` +
      `${whole(sum(column(rest, "bugs")))} in all, and are in the values and the CSV.`;
  const [unit, shown] = ["Counted bugs", bars.slice(0, MOST_COMPONENTS)];
  const extras = { caption, allLines: [barsOf(unit, bars)] };
  return tallyFigure(project, "Components", "Component", unit, shown, extras);
}

export function severitiesFigure(project) {
  const rows = bySeverity(talliesOf(project, "severity"), "value");
  const bars = rows.map((row) => [capitalised(row.value), row.bugs]);
  return bars.length > 0 && tallyFigure(project, "Severities", "Severity", "Counted bugs", bars);
}

export function funnelFigure(project) {
  const excluded = talliesOf(project, "excluded_reason");
  const counted = sum(column(talliesOf(project, "severity"), "bugs"));
  const bars = [
    ["All reports", counted + sum(column(excluded, "bugs"))],
    ...excluded.map((row) => [words.exclusions[row.value] ?? row.value, row.bugs, true]),
    ["Counted bugs", counted],
  ];
  const caption =
    "The kinds between the first bar and the last are left out of every other figure.";
  return tallyFigure(project, "From reports to counted bugs", "Step", "Reports", bars, { caption });
}
