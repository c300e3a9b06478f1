// The page's entry: the key, and the papers' examples.

import { onKeyNeeded, send } from "./api.js";
import { byId } from "./dom.js";
import "./plan.js";
import { run } from "./result.js";

let awaitedKey = null;

// The key is held in memory alone, and leaves only in the Authorization header.
onKeyNeeded((wasWrong) => {
  byId("key-note").textContent = wasWrong
    ? "The service did not accept that key. Check it and try again."
    : "This service needs a key. It is forgotten when you leave the page.";
  byId("key-note").className = wasWrong ? "notice error" : "hint";
  byId("key-form").hidden = false;
  byId("key").focus();
  awaitedKey ??= new Promise((resolve) => {
    byId("key-form").onsubmit = (event) => {
      event.preventDefault();
      const key = byId("key").value.trim();
      byId("key").value = "";
      byId("key-form").hidden = true;
      awaitedKey = null;
      resolve(key.replace(/[^ -~]/g, "?")); // No other character can be sent, so such a key is simply a wrong one.
    };
  });
  return awaitedKey;
});

for (const button of byId("papers").children) {
  const { route, example } = button.dataset;
  const request = async () => ({
    body: await (await send(`examples/${route}/${example}.json`)).text(),
    headers: { "Content-Type": "application/json" },
  });
  button.onclick = () =>
    run({ card: button.closest(".card"), title: button.querySelector("strong").textContent, route, request });
}

// Asks for a key at once if one is needed. Any other failure shows when there is something to do.
send("v1/jobs?limit=1").catch(() => {});
