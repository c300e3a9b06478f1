// The controls that show how an export was read, and the options that its user has corrected with them.

import { byId, counted, element, rebuild } from "./dom.js";

const MAIN_COLUMNS = {
  asset: "Asset",
  group: "Group of like parts",
  type: "Type of work",
  start: "Start date",
  end: "End date",
  cost: "Cost",
  id: "Order number",
  status: "Status",
};
const MORE_COLUMNS = { start_time: "Start time", end_time: "End time", site: "Site", task: "Task flag" };
const REQUIRED = ["asset", "start"];
const KINDS = { corrective: "Failure", preventive: "Preventive", other: "Other" };
const NOTHING = { headers: [], sheets: [], columns: {}, type_codes: [], day_first: null };

// Only what the user has chosen. The service tells the rest from the file.
export let options = {};
let detected = NOTHING;

export function reset() {
  options = {};
  byId("more").open = false;
  for (const id of ["header_row", "encoding", "decimal_separator", "default_kind"]) byId(id).value = "";
  show(NOTHING);
}

// `found` is a result's `detected` or a problem's `details`, and `field` is the option at fault.
export function show(found, field) {
  detected = found ?? detected;
  showColumns(byId("columns"), MAIN_COLUMNS);
  showColumns(byId("more-columns"), MORE_COLUMNS);
  showKinds();
  const dayFirst = options.day_first ?? detected.day_first;
  byId("day_first").hidden = dayFirst === null && field !== "day_first";
  byId("day-first").checked = dayFirst === true;
  byId("month-first").checked = dayFirst === false;
  const { sheets } = detected;
  rebuild(byId("sheet"), sheets, () => [new Option("Choose…", ""), ...sheets.map((name) => new Option(name, name))]);
  byId("sheet").value = options.sheet ?? detected.sheet ?? "";
  byId("sheet").parentElement.hidden = sheets.length < 2;
  byId("header_row").placeholder = detected.header_row ?? "";
  byId("encoding").placeholder = detected.encoding ?? "";
  byId("columns-step").hidden = !detected.headers.length;
}

// Take up the change to a control. What depended on the old choice is dropped.
export function correct(control) {
  const { id, name, value } = control;
  if (name === "day_first") {
    options.day_first = id === "day-first";
  } else if (control.type === "radio") {
    options.kinds = { corrective: codesMarked("corrective"), preventive: codesMarked("preventive") };
  } else if (id.startsWith("columns.")) {
    const role = id.replace("columns.", "");
    options.columns = { ...options.columns, [role]: value || (REQUIRED.includes(role) ? undefined : false) };
    if (role === "type") forgetKinds();
  } else {
    options[id] = (control.type === "number" && value ? Number(value) : value.trim()) || undefined;
    if (["sheet", "header_row", "encoding"].includes(id)) {
      delete options.columns;
      forgetKinds();
    }
  }
}

function forgetKinds() {
  delete options.kinds;
  delete options.default_kind;
  byId("default_kind").value = "";
}

function codesMarked(kind) {
  return [...byId("kinds").querySelectorAll(`[value="${kind}"]:checked`)].map((radio) => radio.code);
}

function showColumns(parent, labels) {
  const { headers } = detected;
  const choice = ([role, label]) => {
    const none = new Option(REQUIRED.includes(role) ? "Choose…" : "(none)", "");
    const select = element("select", { id: `columns.${role}` }, none, ...headers.map((name) => new Option(name, name)));
    return element("label", {}, label, select);
  };
  rebuild(parent, headers, () => Object.entries(labels).map(choice));
  for (const role in labels) {
    byId(`columns.${role}`).value = (options.columns?.[role] ?? detected.columns[role]) || "";
  }
  parent.hidden = !headers.length;
}

function showKinds() {
  const codes = detected.type_codes;
  rebuild(byId("kinds"), codes.map(({ code, count }) => [code, count]), () => codes.map(codeRow));
  codes.forEach(({ code, kind: found }, index) => {
    const { kinds } = options;
    const kind = kinds ? (Object.keys(kinds).find((one) => kinds[one].includes(code)) ?? "other") : found;
    for (const radio of document.getElementsByName(`kind-${index}`)) radio.checked = radio.value === kind;
  });
  byId("no-types").hidden = Boolean(detected.columns.type);
  byId("kinds-step").hidden = !detected.headers.length;
}

function codeRow({ code, count }, index) {
  const name = code || "(empty)";
  const radios = Object.entries(KINDS).map(([value, label]) =>
    element("label", {}, element("input", { type: "radio", name: `kind-${index}`, value, code }), label),
  );
  const title = element("span", {}, element("b", {}, name), element("small", {}, counted(count, "order")));
  const choices = element("div", { className: "choices", role: "radiogroup", ariaLabel: name }, ...radios);
  return element("div", { className: "code" }, title, choices);
}
