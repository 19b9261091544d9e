// The components that will bring most bugs, and those that are growing.

import { settings } from "../data.js";
import { aside, longTable, small, tag } from "../dom.js";
import { MISSING, whole } from "../format.js";
import { forecastCell } from "./charts.js";

export function componentsTable(project) {
  const percent = (share) => (share == null ? MISSING : `${whole(100 * share)}%`);
  const growing = (isGrowing) => isGrowing && [tag("Growing", "doubtful"), " "];
  const share = (row) => [
    growing(row.share_growing),
    percent(row.share),
    row.earlier_share != null && small(`was ${percent(row.earlier_share)}`),
  ];
  const critical = (row) => [
    growing(row.critical_growing),
    whole(row.open_critical),
    row.earlier_open_critical != null && small(`was ${whole(row.earlier_open_critical)}`),
  ];
  const columns = [
    ["Component", (row) => row.component],
    ["Last 12 months", (row) => whole(row.recent), "number"],
    ["Share", share, "number"],
    [`Next ${settings.horizon}`, (row) => forecastCell(row), "number"],
    ["Open", (row) => whole(row.open), "number"],
    ["Open and critical", critical, "number"],
  ];
  return [
    longTable("Components", columns, project.component_outlooks),
    aside(
      "A share is set against that of the two years before, and open critical bugs against those " +
        "of a year ago. “Growing” marks a rise that chance does not explain.",
    ),
  ];
}
