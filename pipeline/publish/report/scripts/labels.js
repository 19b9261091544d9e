// Tags, links and orders that several views share.

import { settings, words } from "./data.js";
import { tag } from "./dom.js";

export const BY_NAME = new Intl.Collator("en", { numeric: true });
export const SEVERITY_ORDER = ["all", "critical", "major", "normal", "minor", "feature", "unknown"];

export const bySeverity = (rows, name) =>
  [...rows].sort((a, b) => SEVERITY_ORDER.indexOf(a[name]) - SEVERITY_ORDER.indexOf(b[name]));

export const projectLink = (source, name) => `#project=${source}/${encodeURIComponent(name)}`;

export const statusTag = (status) =>
  tag(words.statuses[status], status === "ok" ? "sound" : "doubtful");

export function originOf({ source, tags }) {
  return [
    tags.includes("Combined") || !settings.namesSources ? "" : source,
    tags.map((name) => [" ", tag(name)]),
  ];
}
