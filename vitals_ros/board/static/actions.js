// Sends a medic's action, and says whether it was saved.

import { post, Refused } from "./api.js";
import { byId, setText, showText } from "./dom.js";

const NOT_STORED = 507;

/** A failure stays until it is tapped, or something succeeds. Success shows in the board itself. */
export const say = (failure) => showText(byId("message"), failure);

/** Resolves to whether the command post carried it out. */
export async function act(action, path = "actions") {
  try {
    await post(path, action);
    say("");
    return true;
  } catch (error) {
    if (error.status === NOT_STORED) {
      say(`Warning: ${error.message}.`);
      return true;
    }
    const unanswered = "NO ANSWER: that may not have been saved. Check before you repeat it.";
    say(error instanceof Refused ? `NOT SAVED: ${error.message}.` : unanswered);
    return false;
  }
}

/** The browser's own dialogue would freeze the board and its alarm. */
export function askFirst(question, verb, then) {
  setText(byId("question"), question);
  setText(byId("yes"), verb);
  byId("yes").onclick = () => {
    dropQuestion();
    then();
  };
  byId("confirm").hidden = false;
  byId("no").focus();
}

export function dropQuestion() {
  byId("confirm").hidden = true;
}

byId("no").onclick = dropQuestion;
byId("message").onclick = () => say("");
