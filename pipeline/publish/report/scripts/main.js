// Start-up. The page can be read before this runs; it adds the charts and the other views.

async function start() {
  await readEmbeddedData();
  const overview = document.getElementById("overview");
  if (overview) enhanceOverview(overview);
  for (const featured of document.querySelectorAll(".featured")) {
    const project = await loadProject(projectIndex[featured.dataset.position]);
    if (project.monthly.length) featured.append(arrivalsFigure(project, 260));
  }
  unfoldForPrinting();
  await startRouter();
  document.body.dataset.ready = "";
}

function unfoldForPrinting() {
  let folded = [];
  addEventListener("beforeprint", () => {
    folded = [...document.querySelectorAll("details:not([open])")];
    for (const details of folded) details.open = true;
  });
  addEventListener("afterprint", () => {
    for (const details of folded) details.open = false;
  });
}

start();
