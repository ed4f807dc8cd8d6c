// Filed spot checks: their cards, and the alarms of the urgent ones.

import { act } from "./actions.js";
import { fromTemplate, html, reconcile, setAttributes, setText } from "./dom.js";
import { temperatureTag } from "./extras.js";
import { duration, ORIGINS, PRIORITIES, STATES, wholeRate } from "./words.js";

const SETTLE_MS = 700; // as for any alert
const places = new WeakMap();

const rate = (reading) => (reading.per_minute === null ? null : wholeRate(reading.per_minute));

export function headline(check) {
  if (check.finding) return `Urgent: ${check.finding}`;
  if (check.outcome !== "measured") return `Not measured: ${check.reason}`;
  return `Breathing ${rate(check.respiration)}, heart\u00a0${rate(check.heart) ?? "not measured"}`;
}

function sign(name, reading) {
  const absent = reading.state === "apnea" ? STATES.apnea : "not measured";
  return html("span", { class: "rate" }, html("small", {}, name), html("b", { class: rate(reading) ? "" : "absent" }, rate(reading) ?? absent));
}

export function checkCard(check, minutes, onChoose) {
  const measured = check.outcome === "measured";
  const priority = check.finding ? check.priority : measured ? "no_trigger" : "unknown";
  const verdict = priority === "unknown" ? "■ NOT MEASURED" : PRIORITIES[priority];
  const age = minutes < 1 ? "under 1 min ago" : `${minutes < 2 ? "1 min" : duration(60 * minutes)} ago`;
  const marks = [ORIGINS[check.origin], check.child && "CHILD"].filter(Boolean).map((mark) => html("span", { class: "loud" }, mark));
  if (check.temperature) {
    const [text, isLoud] = temperatureTag(check.temperature);
    marks.push(html("span", isLoud ? { class: "loud" } : {}, text));
  }
  if (check.airflow === "present") marks.push(html("span", {}, "Air flows")); // a lack of it is the finding
  const card = html(
    "button",
    { class: "check", type: "button", "data-priority": priority, "data-trigger": check.trigger },
    html("span", { class: "priority" }, verdict),
    html("bdi", { class: "who" }, check.tag || "No tag"),
    html("span", { class: "reason" }, [check.finding, check.reason].filter(Boolean).join("; ")),
    html("span", { class: "rates" }, ...(measured || check.finding ? [sign("Breaths/min", check.respiration), sign("Heart/min", check.heart)] : [])),
    html("span", { class: "tags" }, ...marks, html("span", {}, `${age} · ${check.pod_id}`)),
  );
  card.onclick = onChoose;
  return html("li", {}, card);
}

export function showUrgentChecks(parent, checks, { board, live, mayAct }, onChoose, suffix = "") {
  const create = (check) => {
    const row = fromTemplate("alert-template");
    row.querySelector("a").href = "#check";
    row.querySelector("a").onclick = () => onChoose(check);
    row.querySelector("button").onclick = () => act({}, `checks/${check.check_id}/acknowledge`);
    return row;
  };
  reconcile(parent, checks, (check) => check.check_id, create, (row, check) => {
    const top = row.offsetTop; // other alerts come and go above it
    if (places.get(row)?.top !== top) places.set(row, { top, sinceMs: performance.now() });
    const details = [`Spot check by ${check.pod_id}`, live && `${duration(board.time_s - check.time_s)} ago`, ORIGINS[check.origin], suffix];
    setAttributes(row, { "data-priority": check.priority, "data-trigger": check.trigger });
    setText(row.querySelector("strong"), PRIORITIES[check.priority]);
    setText(row.querySelector("bdi"), check.tag || "No tag");
    setText(row.querySelector("span"), check.finding);
    setText(row.querySelector("small"), details.filter(Boolean).join(" · "));
    row.querySelector("button").disabled = !mayAct || performance.now() - places.get(row).sinceMs < SETTLE_MS;
  });
}
