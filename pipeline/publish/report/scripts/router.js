// Which view the address asks for: #project=SOURCE/NAME, #study=NAME, or a place on the home view.

import { drawWaitingPlots } from "./charts/figure.js";
import { loadProject, projectIndex, studies } from "./data.js";
import { all, card, element, goTo, replaceContent } from "./dom.js";
import { backToProjects, projectPage } from "./project/page.js";
import { studyFigures } from "./study_figures.js";

const HOME_TITLE = document.title;
const views = all("[data-view]");
let visits = 0;

export function startRouter() {
  // The browser would restore the position before the view is there to scroll.
  history.scrollRestoration = "manual";
  addEventListener("hashchange", route);
  const remember = () => history.replaceState({ scrollY }, "");
  let pause;
  addEventListener("scroll", () => {
    clearTimeout(pause);
    pause = setTimeout(remember, 200);
  });
  addEventListener(
    "click",
    ({ target }) => target instanceof Element && target.closest("a") && remember(),
  );
  addEventListener("popstate", () => clearTimeout(pause));
  return route();
}

async function route() {
  const visit = ++visits;
  const position = history.state?.scrollY;
  const [, kind, encoded] = location.hash.match(/^#(project|study)=(.*)/s) ?? [];
  let view = document.getElementById("home");
  if (kind === "study") view = studyView(decoded(encoded)) ?? view;
  if (kind === "project") {
    const content = await projectContent(decoded(encoded));
    if (visit !== visits) return;
    view = document.getElementById("project");
    replaceContent(view, content());
  }
  for (const other of views) other.hidden = other !== view;
  const heading = view.querySelector("h1");
  document.title = view.id === "home" ? HOME_TITLE : `${heading.textContent} · ${HOME_TITLE}`;
  drawWaitingPlots();
  const place = !kind && location.hash !== "#summary" &&
    document.getElementById(location.hash.slice(1));
  if (place) goTo(place);
  else if (visit > 1) goTo(heading);
  if (position != null || !place) scrollTo(0, position ?? 0);
}

function decoded(text) {
  try {
    return decodeURIComponent(text);
  } catch {
    return text;
  }
}

// A function that builds the page, so that nothing is built for a reader who has moved on.
async function projectContent(label) {
  const problem = (title, text) => () => [backToProjects(), element("h1", {}, title), card(text)];
  const entry = projectIndex.find(({ source, name }) => `${source}/${name}` === label);
  if (!entry) return problem("No such project", `This snapshot has no project ${label}.`);
  try {
    const project = await loadProject(entry);
    return () => projectPage(project);
  } catch (error) {
    return problem(entry.name, `Its data could not be loaded. ${error.message}`);
  }
}

function studyView(name) {
  const place = studies.findIndex((study) => study.study === name);
  const view = all("[data-study]")[place];
  const figures = view?.querySelector(".figures:empty");
  if (figures) replaceContent(figures, studyFigures(studies[place]));
  return view;
}
