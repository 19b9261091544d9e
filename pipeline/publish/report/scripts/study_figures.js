// A study's figures, drawn from its tables alone, whatever its method.

import { figure } from "./charts/figure.js";
import { settings } from "./data.js";
import { card } from "./dom.js";
import { column } from "./rows.js";

const PATHS_NOTE = "A sample path is a random draw from the fitted model, not an observation.";

export function studyFigures(study) {
  return study.figures
    .filter(({ lines }) => lines.length)
    .map(({ title, caption, x_label, y_label, lines }) => {
      const hasPaths = lines.some((line) => line.style === "path");
      return card(
        figure({
          title,
          caption: [caption, hasPaths && PATHS_NOTE].filter(Boolean).join(" "),
          subject: study.study,
          simulated: study.simulated,
          x: { label: x_label },
          y: { label: y_label },
          lines: lines.map((line) => studyLine(line, palette(study, lines, line.style))),
        }),
      );
    });
}

// Names in the order of their looks. A model keeps the look that it has among all its rivals.
function palette(study, lines, style) {
  const namesIn = (some) =>
    column(
      some.filter((line) => line.style === style),
      "name",
    );
  const own = namesIn(lines);
  return study.figures
    .map((other) => namesIn(other.lines))
    .filter((names) => own.every((name) => names.includes(name)))
    .reduce((longest, names) => (names.length > longest.length ? names : longest));
}

function studyLine({ label, lower, upper, ...line }, names) {
  return {
    ...line,
    look: names.indexOf(line.name),
    ...(line.style === "bar" && { label }),
    ...(lower.some((edge) => edge != null) && { lower, upper, band: `${settings.level} band` }),
  };
}
