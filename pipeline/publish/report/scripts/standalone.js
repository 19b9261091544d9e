// Start-up of a page that is no snapshot's report: it draws the charts that the HTML holds.

import { drawWaitingPlots, figure } from "./charts/figure.js";
import { all, unfoldForPrinting } from "./dom.js";

for (const holder of all("[data-chart]")) {
  holder.replaceChildren(figure(JSON.parse(holder.dataset.chart)));
}
drawWaitingPlots();
unfoldForPrinting();
document.body.dataset.ready = "";
