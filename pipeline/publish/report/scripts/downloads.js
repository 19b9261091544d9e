// A chart as a CSV or an SVG file.

const SIMULATED_MARK = "SIMULATED DATA";
const SVG_WIDTH = 900;
// A spreadsheet runs a cell that starts like this, even behind blanks; an apostrophe stops it.
const FORMULA = /^(\s*[=+\-@＝＋－＠]|[\t\r])/;

function downloadCsv(chart) {
  const [headings, ...rows] = chartRows(chart);
  const origin = chart.simulated ? [SIMULATED_MARK] : [];
  const lines = [
    [...headings, ...(chart.simulated ? ["Origin"] : [])],
    ...rows.map((row) => [...row, ...origin]),
  ];
  // Without the byte-order mark, Excel guesses another encoding.
  const text = `\ufeff${lines.map((cells) => `${cells.map(csvCell).join(",")}\r\n`).join("")}`;
  save(text, fileName(chart, "csv"), "text/csv");
}

function csvCell(value) {
  if (typeof value !== "string") return value ?? "";
  return `"${value.replace(FORMULA, "'$1").replaceAll('"', '""')}"`;
}

// plotly's own export decodes entities a second time, which corrupts names that contain them.
async function downloadSvg(chart) {
  const { data, layout } = plotOf({ ...chart, height: 420 }, SVG_WIDTH);
  const stage = element("div", { style: "position: fixed; right: 100vw; top: 0" });
  document.body.append(stage);
  await Plotly.newPlot(stage, data, layout, { ...PLOT_CONFIG, staticPlot: true });
  const layers = [...stage.querySelectorAll(".main-svg")].flatMap((layer) => [...layer.children]);
  const svg = framed(
    chart,
    layers.map((layer) => layer.cloneNode(true)),
    layout.height,
  );
  Plotly.purge(stage);
  stage.remove();
  save(new XMLSerializer().serializeToString(svg), fileName(chart, "svg"), "image/svg+xml");
}

// The plot under its title and over its caption, so that the file can stand alone.
function framed(chart, layers, plotHeight) {
  const text = (content, y, size, attributes) =>
    svgElement("text", { x: 12, y, "font-size": size, ...attributes }, printable(content));
  const mark = chart.simulated ? `${SIMULATED_MARK} · ` : "";
  const notes = [...wrapped(chart.caption || "", 150), `bugtide snapshot ${settings.snapshot}`];
  const [top, width] = [52, SVG_WIDTH + 24];
  const height = top + plotHeight + 16 * notes.length + 12;
  return svgElement(
    "svg",
    { width, height, viewBox: `0 0 ${width} ${height}`, "font-family": CHART_FONT, fill: INK },
    svgElement("rect", { width, height, fill: "#fff" }),
    text(shortened(chart.title, 95), 24, 16, { "font-weight": "bold" }),
    text(mark + shortened(chart.subject, 110), 43, 13),
    svgElement("g", { transform: `translate(12 ${top})` }, layers),
    notes.map((note, row) =>
      text(note, top + plotHeight + 16 * (row + 1), 11, { fill: "#566370" }),
    ),
  );
}

function fileName(chart, ending) {
  const slug = (text) =>
    [...text.toLowerCase().replace(/[^\p{L}\p{N}]+/gu, "-")].slice(0, 36).join("");
  const parts = ["bugtide", chart.simulated ? "simulated" : "", chart.subject, chart.title];
  return `${parts.map(slug).join("-").replace(/-+/g, "-").replace(/-$/, "")}.${ending}`;
}

function save(content, name, type) {
  const address = URL.createObjectURL(new Blob([content], { type: `${type};charset=utf-8` }));
  element("a", { href: address, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(address), 60_000);
}
