// The report's data: what the page holds itself, and the shards beside it.

import { element } from "./dom.js";
import { sum } from "./rows.js";

// Empty until readEmbeddedData has run.
export const settings = {};
export const words = {};
export const studies = [];
export const projectIndex = [];

let embeddedBundle;
const shards = new Map();

export async function readEmbeddedData() {
  const data = await unpack(document.getElementById("data").textContent);
  Object.assign(settings, data.settings);
  Object.assign(words, data.words);
  studies.push(...data.studies);
  embeddedBundle = data.bundle;
  data.index.forEach(([source, name, tags, cells], position) =>
    projectIndex.push({
      position,
      source,
      name,
      tags,
      cells: cells.map(([text, order, note]) => ({ text, order, note })),
      recentCounts: data.sparklines[position],
    })
  );
}

function unpack(packed) {
  const binary = atob(packed);
  const bytes = new Uint8Array(binary.length);
  for (let place = 0; place < bytes.length; place++) bytes[place] = binary.charCodeAt(place);
  return new Response(
    new Response(bytes).body.pipeThrough(new DecompressionStream("deflate")),
  ).json();
}

// An entry of the index, with its facts and its rows of every table.
export async function loadProject(entry) {
  const embedded = projectIn(embeddedBundle, entry);
  if (embedded) return embedded;
  const path = `${settings.shardFolder}/${Math.floor(entry.position / settings.shardSize)}.js`;
  if (!shards.has(path)) shards.set(path, await loadShard(path));
  return projectIn(shards.get(path), entry);
}

async function loadShard(path) {
  const script = element("script", { src: path });
  await new Promise((settle) => {
    script.onload = script.onerror = settle;
    document.head.append(script);
  });
  script.remove();
  const bundle = script.packed && (await unpack(script.packed));
  if (bundle?.snapshot === settings.snapshot) return bundle;
  throw new Error(
    `${path} is missing, damaged or from another snapshot. ` +
      `Keep the folder ${settings.shardFolder} beside this file.`,
  );
}

function projectIn(bundle, entry) {
  const place = bundle.projects.findIndex(
    ({ source, project }) => source === entry.source && project === entry.name,
  );
  if (place < 0) return null;
  const project = { ...entry, ...bundle.projects[place] };
  for (const [name, { sizes, columns }] of Object.entries(bundle.tables)) {
    const start = sum(sizes.slice(0, place));
    project[name] = Array.from({ length: sizes[place] }, (_, row) => rowOf(columns, start + row));
  }
  project.monthly.forEach((row, offset) => {
    row.month = project.firstMonth + offset;
    row.complete = offset < project.completeMonths;
  });
  return project;
}

function rowOf(columns, row) {
  const value = (cells) => (cells.texts ? (cells.texts[cells.codes[row]] ?? null) : cells[row]);
  return Object.fromEntries(Object.entries(columns).map(([name, cells]) => [name, value(cells)]));
}
