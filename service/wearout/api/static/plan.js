// From a dropped export to its plan.

import { jsonIn, pause, send, upload } from "./api.js";
import * as corrections from "./corrections.js";
import { byId, counted, element, notice, steadily } from "./dom.js";
import * as result from "./result.js";

const ROUTE = "fleet/plan-file";
const COSTS = ["preventive_cost", "corrective_cost"];
const MAX_FILE_MIB = 128;
const LISTED_ROWS = 100;
const SETTLING_SECONDS = 0.4; // Several corrections in a row send the file once.
// What to do on this page, in place of the service's advice on which option to send.
const ADVICE = {
  kinds: "Mark the codes of failures and of preventive replacements.",
  day_first: "Say how dates are written.",
  columns: "Choose the column.",
  "columns.type": "Choose the column, or say below that every order is a failure.",
  sheet: "Choose the sheet.",
  header_row: "If the file has headers, enter their row.",
  decimal_separator: "Choose the decimal mark.",
  preventive_cost: "Enter a cost above 0, or none.",
  corrective_cost: "Enter a cost above 0, or none.",
};

let file = null;
let reading = new AbortController();

function tell(...notices) {
  byId("reading").replaceChildren(...notices);
  byId("reading").ariaBusy = "false";
}

// `load()` gives the export, as a File.
async function choose(load) {
  const signal = begin();
  file = null;
  byId("plan").hidden = true;
  clearProblem();
  corrections.reset();
  tell(notice("", "Reading the export…"));
  try {
    const chosen = await load();
    signal.throwIfAborted();
    byId("file-name").textContent = chosen.name;
    byId("drop").classList.add("filled");
    byId("choose").classList.remove("primary");
    const copy = await copyOf(chosen);
    signal.throwIfAborted();
    file = copy;
    await read(signal);
  } catch (error) {
    if (!signal.aborted) showProblem(error);
  }
}

// A browser refuses to send a file again once it has been saved anew, so the bytes are kept.
async function copyOf(chosen) {
  if (chosen.size > MAX_FILE_MIB * 2 ** 20) {
    throw new Error(`The file is larger than the limit of ${MAX_FILE_MIB} MiB. Export fewer columns or years.`);
  }
  const bytes = await chosen.arrayBuffer().catch(() => {
    throw new Error("This cannot be read as a file. If it is a folder, choose the export in it.");
  });
  return new Blob([bytes]);
}

// Anything read or planned with other options no longer holds.
function begin() {
  reading.abort();
  reading = new AbortController();
  result.clear(ROUTE);
  return reading.signal;
}

async function read(signal) {
  try {
    const body = upload(file, corrections.options);
    const found = await jsonIn(await send("v1/work-orders/read", { method: "POST", body, signal }));
    signal.throwIfAborted();
    steadily(() => showReading(found));
  } catch (error) {
    if (!signal.aborted) steadily(() => showProblem(error));
  }
}

function showReading(found) {
  clearProblem();
  corrections.show(found.detected);
  const warnings = found.warnings.filter(({ code }) => code !== "rows_skipped"); // The summary lists those rows.
  tell(summaryOf(found), ...warnings.map(({ message }) => notice("warning", withoutOptions(message))));
  byId("plan").hidden = false;
}

function summaryOf({ rows, work_orders: orders, skipped }) {
  const count = (kind) => orders.filter((order) => order.kind === kind).length;
  const summary = notice(
    count("corrective") ? "good" : "warning",
    `Read ${counted(orders.length, "work order")} from ${counted(rows, "row")}, with `,
    `${counted(count("corrective"), "failure")} and ${counted(count("preventive"), "preventive replacement")}.`,
  );
  if (skipped.length) {
    const lines = skipped.slice(0, LISTED_ROWS).map(({ row, reason }) => `Row ${row}: ${reason}`);
    if (skipped.length > LISTED_ROWS) lines.push(`And ${counted(skipped.length - LISTED_ROWS, "more row")}.`);
    const list = element("ul", {}, ...lines.map((line) => element("li", {}, line)));
    summary.append(element("details", {}, element("summary", {}, `${counted(skipped.length, "row")} skipped`), list));
  }
  return summary;
}

// Show a problem beside the control that settles it, if there is one, and give that control.
function showProblem(problem) {
  const { field: named = "", message = problem.message } = problem.errors?.[0] ?? {};
  const field = message.includes("`header_row`") ? "header_row" : named;
  const isTooLong = message.includes(ROUTE); // The plan takes more rows than can be listed.
  clearProblem();
  corrections.show(problem.details?.headers ? problem.details : null, field);
  const control = byId("plan").querySelector(`[id="${CSS.escape(field)}"]`);
  if (file && (control || isTooLong || field !== "file")) byId("plan").hidden = false;
  if (control) return mark(control, inPageWords(field, message));
  if (isTooLong) tell(notice("", "The file has too many rows to check beforehand. It is read as you make the plan."));
  else tell(notice("error", field === "file" ? withoutOptions(message) : problem.message));
  return null;
}

function mark(control, message) {
  const shown = Object.assign(notice("warning", message), { id: "problem", role: "alert" });
  control.closest("fieldset, details").append(shown);
  if (byId("more").contains(control)) byId("more").open = true;
  control.setAttribute("aria-invalid", "true");
  control.setAttribute("aria-describedby", "problem");
  if (!COSTS.includes(control.id)) tell(notice("", "The export leaves a question open. It is marked below."));
  return control.querySelector("input") ?? control;
}

function inPageWords(field, message) {
  const advice = ADVICE[field] ?? ADVICE[field.split(".")[0]];
  if (!advice) return message;
  return field === "kinds" || COSTS.includes(field) ? advice : `${withoutOptions(message)} ${advice}`;
}

// A message without its sentences on which option to send, and on the headers that the controls list.
function withoutOptions(message) {
  const sentences = message.split(/(?<=\.) (?=[A-Z])/);
  return sentences.filter((one, index) => index === 0 || !/`|^The headers in row/.test(one)).join(" ");
}

function clearProblem() {
  byId("problem")?.remove();
  for (const control of byId("plan").querySelectorAll("[aria-invalid]")) {
    control.removeAttribute("aria-invalid");
    control.removeAttribute("aria-describedby");
  }
}

function makePlan() {
  const costs = COSTS.filter((id) => byId(id).value !== "").map((id) => [id, byId(id).valueAsNumber]);
  const body = upload(file, { ...corrections.options, ...Object.fromEntries(costs) });
  clearProblem();
  const onProblem = (problem) => {
    if (!problem.errors?.length) return false;
    (showProblem(problem) ?? byId("choose")).focus();
    return true;
  };
  const title = `Plan from ${byId("file-name").textContent}`;
  result.run({ card: byId("plan").closest(".card"), title, route: ROUTE, request: () => ({ body }), onProblem });
}

byId("choose").onclick = () => byId("file").click();
byId("file").onchange = ({ target }) => {
  const [chosen] = target.files;
  target.value = ""; // So that the same file can be chosen again once it is mended.
  if (chosen) choose(() => chosen);
};
byId("sample").onclick = () =>
  choose(async () => new File([await (await send(`examples/${ROUTE}/pumps.csv`)).blob()], "pumps.csv"));

// The whole page takes the drop: a near miss would make the browser open the file instead.
document.ondragover = (event) => {
  event.preventDefault();
  byId("drop").classList.add("over");
};
document.ondragleave = () => byId("drop").classList.remove("over");
document.ondrop = (event) => {
  event.preventDefault();
  byId("drop").classList.remove("over");
  const [first, second] = event.dataTransfer.files;
  if (second) tell(notice("error", "Drop one file at a time."));
  else if (first) choose(() => first);
};

byId("options").onchange = async ({ target }) => {
  corrections.correct(target);
  const signal = begin();
  byId("reading").ariaBusy = "true";
  await pause(SETTLING_SECONDS);
  await read(signal);
};
byId("costs").oninput = () => result.clear(ROUTE);
byId("plan").onsubmit = (event) => {
  event.preventDefault();
  makePlan();
};
