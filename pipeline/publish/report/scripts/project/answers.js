// A project's answers, each group of them beside its chart.

import { caution, element, factList } from "../dom.js";
import { arrivalsFigure } from "./forecast.js";
import { sameAgeFigure } from "./releases.js";

// What templates/summary.jinja writes for the projects of the first screen.
export function answersCard(project) {
  const [, release, overall, cautions] = project.headline;
  const group = (about, facts) =>
    facts.length > 0 && element("div", { class: `answers about-${about}` }, factList(facts));
  const notes = cautions.map(([lead, text]) => caution(`${lead}.`, text));
  const groups = [group("release", release), group("project", overall)];
  return addFigures(element("div", { class: "card" }, groups, notes), project);
}

export function addFigures(card, project) {
  card.querySelector(".about-release")?.append(sameAgeFigure(project, "bugs") || "");
  if (project.monthly.length) card.querySelector(".about-project").append(arrivalsFigure(project));
  return card;
}
