// A project's own page. A section with nothing to show is left out.

import { aside, button, card, element, goTo, pair, table } from "../dom.js";
import { whole } from "../format.js";
import { BY_NAME, bySeverity, originOf, projectLink } from "../labels.js";
import { column } from "../rows.js";
import { answersCard } from "./answers.js";
import { componentsTable } from "./components.js";
import { fixingSection } from "./fixing.js";
import { recordSection } from "./forecast.js";
import { growthPanel, seriesChooser } from "./growth.js";
import { releasesSection } from "./releases.js";
import { componentsFigure, funnelFigure, severitiesFigure } from "./tallies.js";

export function projectPage(project) {
  const sections = Object.entries(projectSections(project))
    .filter(([, content]) => content)
    .map(([title, content]) => {
      const heading = element("h2", { tabindex: -1 }, title);
      return { heading, node: element("section", {}, heading, content) };
    });
  const shortcuts = sections.map(({ heading }) => button(heading.textContent, () => goTo(heading)));
  const origin = element("span", { class: "origin" }, originOf(project));
  const basis = element("span", { class: "origin basis" }, project.headline[0]);
  return [
    backToProjects(),
    element("header", {}, element("h1", {}, project.name), origin, basis),
    answersCard(project),
    element("nav", { class: "contents", "aria-label": "On this page" }, shortcuts),
    column(sections, "node"),
  ];
}

export const backToProjects = () =>
  element("a", { class: "back", href: "#projects" }, "← All projects");

function projectSections(project) {
  const inScope = (scope) => project.series.filter((series) => series.scope === scope);
  const releases = inScope("release").sort((a, b) => BY_NAME.compare(b.name, a.name));
  const severities = bySeverity(inScope("severity"), "name");
  const hasBugs = project.monthly.some((row) => row.opened);
  return {
    Releases: project.releases.length > 0 && releasesSection(project),
    "Where to look": project.component_outlooks.length > 0 && card(componentsTable(project)),
    "Backlog and time to fix": hasBugs && fixingSection(project),
    "Revised months": project.revisions.length > 0 && card(revisionsTable(project)),
    "Forecast record": project.backtests.length > 0 && recordSection(project),
    "Growth curves": hasBugs && card(growthPanel(project, inScope("project")[0])),
    "Growth by release": releases.length > 0 && seriesChooser(project, "Release", releases),
    "Growth by severity": severities.length > 0 && seriesChooser(project, "Severity", severities),
    "What was counted": pair(
      componentsFigure(project),
      element("div", { class: "stack" }, severitiesFigure(project), funnelFigure(project)),
    ),
    Members: project.members.length > 0 && card(memberList(project)),
  };
}

function revisionsTable(project) {
  const columns = [
    ["Month", (row) => row[0]],
    ["Count", (row) => row[1]],
    ["Last snapshot", (row) => whole(row[2]), "number"],
    ["Now", (row) => whole(row[3]), "number"],
  ];
  return [
    aside(
      "These months were already complete in the last snapshot, and their counts have changed.",
    ),
    table("Revised months", columns, project.revisions),
  ];
}

function memberList(project) {
  const item = (member) => {
    const link = projectLink(...splitLabel(member));
    return element("li", {}, element("a", { href: link }, member));
  };
  return [
    aside("Its bugs are those of these projects, so the report’s totals do not count them again."),
    element("ul", {}, project.members.map(item)),
  ];
}

// A source's name has no slash, but a project's may.
function splitLabel(label) {
  const slash = label.indexOf("/");
  return [label.slice(0, slash), label.slice(slash + 1)];
}
