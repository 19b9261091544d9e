// Building elements. Text only ever becomes text nodes, never markup.

const MOST_ROWS_ON_VIEW = 8;

export function element(tag, attributes = {}, ...children) {
  return fill(document.createElement(tag), attributes, children);
}

export function svgElement(tag, attributes = {}, ...children) {
  return fill(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);
}

function fill(node, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === "function") node.addEventListener(name, value);
    else if (value != null) node.setAttribute(name, value);
  }
  for (const child of children.flat(Infinity)) {
    if (child != null && child !== false) node.append(child);
  }
  return node;
}

/** @returns {HTMLElement[]} */
export const all = (selector) => [...document.querySelectorAll(selector)];

export const replaceContent = (container, ...children) => {
  container.replaceChildren();
  fill(container, {}, children);
};

export const button = (label, click, attributes) =>
  element("button", { type: "button", click, ...attributes }, label);
export const card = (...children) => element("div", { class: "card" }, children);
export const pair = (...children) => element("div", { class: "pair" }, children);
export const aside = (...children) => element("p", { class: "aside" }, children);
export const small = (...children) => element("small", {}, children);
export const tag = (text, kind = text.toLowerCase()) =>
  element("span", { class: `tag ${kind}` }, text);
export const caution = (lead, text) =>
  element("p", { class: "notice caution" }, element("strong", {}, lead), " ", text);

// A button that stays pressed, and tells `onChange` whether it is.
export function toggle(label, onChange, startsPressed = false) {
  const control = button(label, () => {
    const pressed = control.getAttribute("aria-pressed") !== "true";
    control.setAttribute("aria-pressed", pressed);
    onChange(pressed);
  });
  control.setAttribute("aria-pressed", startsPressed);
  return control;
}

// Each column is [heading, row => content, class]. The first one names the row.
export function table(label, columns, rows) {
  const headings = columns.map(([heading, , kind]) =>
    element("th", { scope: "col", class: kind }, heading)
  );
  const cells = (row) =>
    columns.map(([, content, kind], place) =>
      element(place ? "td" : "th", { class: kind, scope: place ? null : "row" }, content(row))
    );
  const head = element("thead", {}, element("tr", {}, headings));
  const body = element(
    "tbody",
    {},
    rows.map((row) => element("tr", {}, cells(row))),
  );
  const region = { class: "scroller", role: "region", "aria-label": label, tabindex: 0 };
  return element("div", region, element("table", {}, head, body));
}

// As `table`, but many rows scroll in a box.
export function longTable(label, columns, rows) {
  if (rows.length <= MOST_ROWS_ON_VIEW) return table(label, columns, rows);
  const box = element("div", { class: "long" }, table(label, columns, rows));
  return [box, aside(`The table scrolls through all ${rows.length}.`)];
}

// Each fact is [label, lead, detail, tone, the notices that touch it].
export function factList(facts) {
  const entry = ([label, lead, detail, tone, notices]) => {
    const mark = Boolean(notices) && [" ", tag(notices, "doubtful")];
    const value = element("dd", {}, element("strong", {}, lead), " ", detail, mark);
    return element("div", { class: tone }, element("dt", {}, label), value);
  };
  return element("dl", { class: "facts" }, facts.filter(Boolean).map(entry));
}

export function goTo(target) {
  target.tabIndex = -1;
  target.focus({ preventScroll: true });
  target.scrollIntoView();
}

export function unfoldForPrinting() {
  let folded = [];
  addEventListener("beforeprint", () => {
    folded = all("details:not([open])");
    for (const details of folded) details.toggleAttribute("open", true);
  });
  addEventListener("afterprint", () => {
    for (const details of folded) details.toggleAttribute("open", false);
  });
}
