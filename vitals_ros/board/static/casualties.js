// The ranked list, and the card that it shares with the detail view.

import { get } from "./api.js";
import { byId, fromTemplate, html, reconcile, redraw, setAttributes, setText } from "./dom.js";
import { extraTags } from "./extras.js";
import { duration, nameOf, ORIGINS, PRIORITIES, STATES, wholeRate } from "./words.js";

const WAVE_SAMPLES = 160;
const WAVE_LIFE_MS = 3000;
const MAX_WAVES = 50;
const onScreen = new Set();
const watcher = new IntersectionObserver((entries) => {
  for (const { target, isIntersecting } of entries) onScreen[isIntersecting ? "add" : "delete"](target);
});
let waves = { samples: {}, askedMs: -Infinity };

export function createCard(casualty) {
  const row = fromTemplate("casualty-template");
  row.firstElementChild.href = `#${casualty.casualty_id}`;
  watcher.observe(row);
  return row;
}

export function updateCard(row, casualty, { live, selectedId, alerted, podsById }) {
  const part = (selector) => row.querySelector(selector);
  setAttributes(row.firstElementChild, {
    "data-priority": casualty.priority,
    "data-trigger": casualty.trigger,
    "aria-current": row.parentNode.id === "rows" && casualty.casualty_id === selectedId,
  });
  setText(part(".priority"), live ? PRIORITIES[casualty.priority] : `Was ${PRIORITIES[casualty.priority]}`);
  setText(part(".number"), `#${casualty.casualty_id}`);
  setText(part(".label"), casualty.label);
  setText(part(".reason"), live ? casualty.reason : "No current information"); // a reason may quote a rate
  for (const sign of ["respiration", "heart"]) {
    const { state, per_minute: rate } = casualty[sign];
    const absent = !live || rate === null;
    setText(part(`.${sign} b`), absent ? (live && STATES[state]) || "no data" : wholeRate(rate));
    part(`.${sign} b`).classList.toggle("absent", absent);
  }
  // Without a rate the trace is noise, and scaled up it would pass for breathing.
  const fresh = live && casualty.respiration.state === "ok" && performance.now() - waves.askedMs < WAVE_LIFE_MS;
  setAttributes(part(".wave path"), { d: fresh ? wavePath(waves.samples[casualty.casualty_id] ?? []) : "" });
  const tags = tagsOf(casualty, live, alerted.has(casualty.casualty_id), podsById.get(casualty.pod_id));
  redraw(part(".tags"), tags, () => tags.map(([text, attributes]) => html("bdi", attributes, text)));
}

export const isLow = (pod) => pod.battery_percent !== null && pod.battery_percent <= 20;

function tagsOf(casualty, live, alerted, pod) {
  const loud = { class: "loud" };
  return [
    [alerted && "! ALERT", loud],
    [casualty.category !== "none" && `Medic: ${casualty.category.toUpperCase()}`, { "data-category": casualty.category }],
    [live && casualty.stale && `STALE ${duration(casualty.age_s)}`, loud],
    [live && casualty.trend === "worsening" && "↘ WORSENING", loud],
    [casualty.child && "CHILD", loud],
    [ORIGINS[casualty.origin], loud],
    [live && pod && isLow(pod) && "LOW BATTERY", loud],
    ...(live ? extraTags(casualty).map(([text, isLoud]) => [text, isLoud ? loud : {}]) : []),
    [live && casualty.news2_partial !== null && `NEWS2 partial ${casualty.news2_partial}`],
    [casualty.notes.length && `Notes: ${casualty.notes.length}`],
    [casualty.pod_id],
  ].filter(([text]) => text);
}

/** Scaled to its own range, with the newest sample at the right and gaps left open. */
function wavePath(samples) {
  const known = samples.filter((sample) => sample !== null);
  const [low, high] = [Math.min(...known), Math.max(...known)];
  return samples
    .map((sample, index) => {
      if (sample === null) return "";
      const y = 20 - (36 * (sample - (low + high) / 2)) / (high - low || 1);
      return `${(samples[index - 1] ?? null) === null ? "M" : "L"}${WAVE_SAMPLES - samples.length + index} ${y.toFixed(1)}`;
    })
    .join("");
}

/** Only the cards on the screen, so that a large incident costs no more than a small one. */
export async function fetchWaves() {
  const ids = [...new Set([...onScreen].map((row) => row.dataset.key))].slice(0, MAX_WAVES);
  const askedMs = performance.now();
  if (ids.length) waves = { samples: (await get(`waveforms?ids=${ids}`)).body, askedMs };
}

export function showList(view) {
  const { casualties } = view.board;
  const wanted = byId("search").value.trim().toLowerCase();
  const found = casualties.filter((casualty) => `${nameOf(casualty)} ${casualty.pod_id}`.toLowerCase().includes(wanted));
  let note = view.live && !casualties.length ? "No casualties on the board. Pods lists those that have reported." : "";
  if (found.length < casualties.length) note = `The search HIDES ${casualties.length - found.length} of ${casualties.length}.`;
  setText(byId("list-note"), note);
  reconcile(byId("rows"), found, (casualty) => casualty.casualty_id, createCard, (row, casualty) => updateCard(row, casualty, view));
}
