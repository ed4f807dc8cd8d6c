// Polls the command post and draws the board. Data counts as current only while answers keep coming.

import { showAlerts } from "./alerts.js";
import { get, repeat } from "./api.js";
import { fetchWaves, showList } from "./casualties.js";
import { prepare, showCheck } from "./check.js";
import { showUrgentChecks } from "./check_cards.js";
import { fetchHistory, showDetail } from "./detail.js";
import { byId, setAttributes, setText, showText } from "./dom.js";
import { showLogin } from "./login.js";
import { showMap, zoomMap } from "./map.js";
import { inTrouble, showPods } from "./pods.js";
import { ring } from "./sound.js";
import { duration, ORIGINS } from "./words.js";

const VERSION = 1;
const POLL_PAUSE_MS = 500;
const LOST_AFTER_MS = 3000;
const NO_BOARD = { casualties: [], alerts: [], urgent_checks: [], pods: [], warnings: [] };
let board = NO_BOARD;
let access = "open";
let asked = null; // when the board was asked for, which a slow answer cannot flatter
let view;
let drawnMs = 0;

// One clock stops while a phone sleeps, and the other can be set back.
const now = () => [performance.now(), Date.now()];
const silenceMs = () => (asked ? Math.max(...now().map((timeMs, clock) => timeMs - asked[clock])) : Infinity);
const isLive = () => access !== "signed_out" && silenceMs() < LOST_AFTER_MS;
const alarmCount = () => board.alerts.length + board.urgent_checks.length;

async function poll() {
  const asking = now();
  try {
    const answer = await get("casualties");
    if (answer.body.version !== VERSION) return location.reload();
    [board, access, asked] = [answer.body, answer.access, asking];
  } catch (error) {
    if (error.status === 401) [board, access] = [NO_BOARD, "signed_out"];
  }
  draw();
}

/** A page that fails half-way must not leave its old numbers standing. */
function draw() {
  let drawn = false;
  try {
    drawViews();
    drawn = true;
  } finally {
    byId("broken").hidden = drawn;
    document.querySelector("main").hidden = !drawn;
  }
}

function drawViews() {
  const live = isLive();
  const place = location.hash.slice(1);
  const selectedId = /^[0-9]+$/.test(place) ? Number(place) : null;
  const tab = selectedId ? "detail" : ["alerts", "check", "map", "pods"].includes(place) ? place : "list";
  view = {
    board, live, selectedId,
    mayAct: live && access !== "locked",
    alerted: new Set(board.alerts.map((alert) => alert.casualty_id)),
    casualtiesById: new Map(board.casualties.map((casualty) => [casualty.casualty_id, casualty])),
    podsById: new Map(board.pods.map((pod) => [pod.pod_id, pod])),
  };
  drawnMs = performance.now();
  setAttributes(document.body, { "data-view": tab, class: live ? "" : "lost" });
  for (const link of document.querySelectorAll("nav a")) setAttributes(link, { "aria-current": link.hash === `#${tab}` });
  showHeader(view);
  showLogin(access);
  showMap(view);
  showDetail(view);
  showList(view);
  showPods(view);
  showCheck(view);
  showUrgentChecks(byId("urgent-checks"), tab === "alerts" ? board.urgent_checks : [], view, prepare);
  showAlerts(byId("alert-rows"), tab === "alerts" ? board.alerts : [], view);
  setText(byId("alerts-note"), live && !alarmCount() ? "No alert is waiting to be acknowledged." : "");
}

function showHeader({ live }) {
  const { casualties, alerts, pods, warnings, urgent_checks: urgent } = board;
  const count = (priority) => casualties.filter((casualty) => casualty.priority === priority).length;
  const totals = `${count("immediate")} immediate · ${count("check_now")} check now · ${casualties.length}\u00a0in\u00a0all`;
  const troubled = pods.filter(inTrouble).length;
  const [headline, advice] = lossWords();
  document.title = `${live ? (alarmCount() ? `(${alarmCount()}) ALERT · ` : "") : `${headline} · `}Triage board`;
  byId("lost").hidden = live;
  setText(byId("lost").firstElementChild, headline);
  setText(byId("lost").lastElementChild, live ? "" : advice);
  setText(byId("totals"), live ? totals : "No current data");
  showText(byId("origin"), originWords(casualties));
  showText(byId("warnings"), warnings.map((warning) => `Warning: ${warning}`).join("\n"));
  setText(byId("alerts-tab"), alarmCount() ? `Alerts (${alarmCount()})` : "Alerts");
  setText(byId("pods-tab"), live && troubled ? `Pods (${troubled} !)` : "Pods");
  showAlerts(byId("top-alert"), alerts.slice(0, 1), view, alerts.length > 1 ? `${alerts.length - 1}\u00a0more` : "");
  showUrgentChecks(byId("top-check"), urgent.slice(0, 1), view, prepare, urgent.length > 1 ? `${urgent.length - 1}\u00a0more` : "");
}

function lossWords() {
  if (access === "signed_out") return ["NOT SIGNED IN", "This device shows no casualties and no alarms until you sign in."];
  if (!asked) return ["NOT CONNECTED", "Waiting for the command post."];
  return ["CONNECTION LOST", `Nothing for ${duration(silenceMs() / 1000)}. No new alarm can reach you: check casualties yourself.`];
}

function originWords(casualties) {
  const unreal = casualties.filter(({ origin }) => origin === "simulated" || origin === "replayed");
  if (!unreal.length) return "";
  const kinds = [...new Set(unreal.map(({ origin }) => ORIGINS[origin]))].sort().join(" or ");
  return unreal.length === casualties.length ? `${kinds}: no live casualties` : `${kinds}: ${unreal.length} of ${casualties.length}, as marked`;
}

function watch() {
  const live = isLive();
  ring(live ? alarmCount() && "alert" : asked && "lost");
  if (live !== view.live || performance.now() - drawnMs > 1000) draw();
}

const stayAwake = () => navigator.wakeLock?.request("screen").catch(() => {}); // offered over HTTPS and on loopback

addEventListener("hashchange", draw);
document.addEventListener("visibilitychange", draw);
document.addEventListener("visibilitychange", stayAwake);
byId("search").oninput = draw;
byId("zoom-in").onclick = () => zoomMap(2, view);
byId("zoom-out").onclick = () => zoomMap(0.5, view);
draw();
stayAwake();
setInterval(watch, 200);
repeat(poll, POLL_PAUSE_MS);
repeat(() => isLive() && fetchWaves().catch(() => {}), 1000); // old waveforms expire by themselves
repeat(() => isLive() && fetchHistory(), 4000);
