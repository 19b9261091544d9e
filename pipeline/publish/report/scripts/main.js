// Start-up. The page can be read before this runs; it adds the charts and the other views.

import { loadProject, projectIndex, readEmbeddedData } from "./data.js";
import { all, unfoldForPrinting } from "./dom.js";
import { enhanceOverview } from "./overview.js";
import { addFigures } from "./project/answers.js";
import { startRouter } from "./router.js";

async function start() {
  await readEmbeddedData();
  const overview = document.getElementById("overview");
  if (overview) enhanceOverview(overview);
  for (const featured of all(".featured")) {
    const project = await loadProject(projectIndex[featured.dataset.position]);
    addFigures(featured, project);
  }
  unfoldForPrinting();
  await startRouter();
  document.body.dataset.ready = "";
}

start();
