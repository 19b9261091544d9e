// A study's figures, drawn from its tables alone, whatever its method.

const PATHS_NOTE = "A sample path is a random draw from the fitted model, not an observation.";

function studyFigures(study) {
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
          lines: lines.map((line) => studyLine(line, lines)),
        }),
      );
    });
}

function studyLine({ label, lower, upper, ...line }, lines) {
  const alike = lines.filter((other) => other.style === line.style);
  return {
    ...line,
    look: alike.findIndex((other) => other.name === line.name),
    ...(line.style === "bar" && { label }),
    ...(lower.some((edge) => edge != null) && { lower, upper, band: `${settings.level} band` }),
  };
}
