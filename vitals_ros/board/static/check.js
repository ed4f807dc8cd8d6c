// Runs a spot check. Its instruction stays on screen in every view, and through a reload.

import { say } from "./actions.js";
import { get, post, Refused, repeat } from "./api.js";
import { checkCard, headline } from "./check_cards.js";
import { byId, html, reconcile, redraw, setAttributes, setText } from "./dom.js";
import { dropDraft, loadDraft, saveDraft } from "./drafts.js";
import { ORIGINS } from "./words.js";
import { greyPixels } from "./picture.js";

const FRESH_MS = 2500;
const LIST_FRESH_MS = 6000;
const CALLING = { pod_id: "", tag: "", text: "calling the pod", elapsed_s: 0 };
let checkId = loadDraft("id", "check");
let view, progress, list;
let heardMs = performance.now();
let sending = false;

const hasEnded = () => Boolean(progress?.result || progress?.failure);
const isRunning = () => Boolean(checkId) && !hasEnded();
const shownTag = () => byId("check-tag").value.trim() || (checkId && progress?.tag) || "";
const listPath = () => (shownTag() ? `checks?tag=${encodeURIComponent(shownTag().toWellFormed?.() ?? shownTag())}` : "checks");

export function showCheck(latest = view) {
  view = latest;
  const pods = [{ pod_id: "" }, ...[...view.board.pods].sort((a, b) => a.pod_id.localeCompare(b.pod_id, "en", { numeric: true }))];
  reconcile(byId("check-pod"), pods, (pod) => pod.pod_id, (pod) => html("option", { value: pod.pod_id }), (option, pod) => {
    const marks = pod.pod_id && [pod.stale ? "silent" : ORIGINS[pod.origin].toLowerCase()].filter(Boolean);
    setText(option, pod.pod_id ? [pod.pod_id, ...marks].join(" · ") : "Choose a pod");
  });
  if (pods.length === 2 && !byId("check-pod").value) byId("check-pod").value = pods[1].pod_id;
  for (const id of ["check-start", "check-scan", "check-photo"]) byId(id).disabled = !view.mayAct || sending || isRunning();
  showProgress();
  showList();
}

function showProgress() {
  byId("check-now").hidden = !checkId;
  if (!checkId) return;
  const { result, failure, text, pod_id, tag, distance_m, elapsed_s, instruction } = progress ?? CALLING;
  const fresh = performance.now() - heardMs < FRESH_MS;
  const words = result ? headline(result) : failure ? `No result: ${failure}` : fresh ? text : "No word from the command post";
  const calm = result ? result.outcome === "measured" && !result.finding : !failure && fresh && instruction === "measuring";
  const origin = (result ?? view.podsById.get(pod_id))?.origin;
  const running = !hasEnded() && fresh ? [distance_m && `${distance_m.toFixed(1)}\u00a0m`, `${Math.floor(elapsed_s)}\u00a0s`] : [];
  setAttributes(byId("check-now"), { class: calm ? "calm" : "" });
  setText(byId("check-words"), words);
  setText(byId("check-whose"), tag || "No tag");
  setText(byId("check-facts"), ["", ...[pod_id, ORIGINS[origin], ...running].filter(Boolean)].join(" · "));
  setText(byId("check-stop"), hasEnded() ? "Close" : "Cancel");
  byId("check-stop").disabled = !hasEnded() && !view.mayAct;
}

function showList() {
  const current = view.live && list?.path === listPath() && performance.now() - list.askedMs < LIST_FRESH_MS;
  const checks = current ? list.body.checks : [];
  setText(byId("check-title"), shownTag() ? `Checks of ${shownTag()}` : "Latest checks");
  setText(byId("check-note"), !current ? "Not received." : checks.length ? "" : "None is filed.");
  const cards = checks.map((check) => [check, Math.floor((list.body.time_s - check.time_s) / 60)]);
  redraw(byId("check-rows"), cards, () => cards.map(([check, minutes]) => checkCard(check, minutes, () => prepare(check))));
}

/** Fills the form in for someone who is known. */
export function prepare({ pod_id, tag, child }) {
  byId("check-pod").value = pod_id;
  byId("check-tag").value = tag;
  byId("check-child").checked = child;
  location.hash = "check";
  byId("check").scrollTop = 0;
  fetchList();
}

async function fetchList() {
  if (!view?.live || location.hash !== "#check") return;
  const [path, askedMs] = [listPath(), performance.now()];
  const answer = await get(path).catch(() => null); // the list expires by itself
  if (answer && path === listPath()) list = { path, askedMs, body: answer.body };
  showCheck();
}

async function fetchProgress() {
  if (!view || !isRunning()) return;
  const [id, askedMs] = [checkId, performance.now()];
  const answer = await get(`checks/${id}`).catch((error) => error.status === 404 && { body: { ...CALLING, ...progress, failure: error.message } });
  if (answer && id === checkId) [progress, heardMs] = [answer.body, askedMs];
  showCheck();
}

async function send(path, body) {
  sending = true;
  try {
    const answer = await post(path, await body);
    say("");
    return answer.body;
  } catch (error) {
    const unread = error.name === "InvalidStateError" && "That file is not a picture.";
    say(error instanceof Refused ? `Refused: ${error.message}.` : unread || "No answer from the command post.");
    return null;
  } finally {
    sending = false;
  }
}

async function start(scan) {
  if (sending || isRunning() || !byId("check-form").reportValidity()) return;
  const order = { pod_id: byId("check-pod").value, tag: scan ? "" : byId("check-tag").value, scan, child: byId("check-child").checked };
  const answer = await send("checks", order);
  if (!answer) return;
  [checkId, progress, heardMs] = [answer.check_id, { ...CALLING, ...order }, performance.now()];
  saveDraft("id", "check", checkId);
  // Left standing, they would be the next person's.
  byId("check-tag").value = "";
  byId("check-child").checked = false;
  document.activeElement.blur(); // and a phone's keyboard would cover the instruction
  showCheck();
}

byId("check-form").onsubmit = (event) => {
  event.preventDefault();
  start(false);
};
byId("check-scan").onclick = () => start(true);
byId("check-tag").oninput = () => showCheck();
byId("check-photo").onclick = () => byId("check-picture").click();
byId("check-picture").onchange = async ({ target }) => {
  const answer = target.files[0] && (await send("scan", greyPixels(target.files[0])));
  target.value = "";
  if (answer) byId("check-tag").value = answer.tag;
};
byId("check-stop").onclick = () => {
  if (!hasEnded()) return send(`checks/${checkId}/cancel`);
  checkId = progress = null;
  dropDraft("id", "check");
  showCheck();
};
byId("check-casualty").onclick = () => {
  const casualty = view.casualtiesById.get(view.selectedId);
  prepare({ ...casualty, tag: casualty.label });
};

// A hand scanner types wherever the focus is, and ends with Enter. Its next tag replaces the last.
addEventListener("keydown", ({ key, target, ctrlKey, metaKey }) => {
  const field = byId("check-tag");
  if (location.hash !== "#check" || target.type === "password" || ctrlKey || metaKey) return;
  if (target === field ? key === "Enter" : /^\S$/u.test(key)) {
    field.focus();
    field.select();
  }
});

repeat(fetchProgress, 250);
repeat(fetchList, 1000);
