// Makes each figure a button that opens its working. Every text goes in as text, and none as markup.
"use strict";
(() => {
  const PARTS_AT_ONCE = 200;
  let data;

  function add(parent, tag, text = "") {
    const made = parent.appendChild(document.createElement(tag));
    made.textContent = text;
    return made;
  }

  function line(at) {
    data ??= JSON.parse(document.getElementById("trace").textContent);
    const [label, value, symbol, formula, remarks, ...parts] = data.lines[at];
    return { label, value, parts, symbol: data.texts[symbol], formula: data.texts[formula], remarks: data.texts[remarks] };
  }

  const title = (own) => (own.symbol ? `${own.label} (${own.symbol})` : own.label) + (own.value && `: ${own.value}`);
  const filled = (own, name) => own.formula.replace(/\ue000(\d+)\ue001/g, (_, at) => name(line(own.parts[at])));
  const named = (part) => part.symbol || `[${part.label.replace(/ \(illustrative\)$/, "")}]`;
  const figure = (part) => (part.value.startsWith("−") ? `(${part.value.slice(1)})` : part.value);

  function showParts(holder, parts) {
    for (const part of parts.slice(0, PARTS_AT_ONCE).map(line)) {
      const details = add(holder, "details");
      add(details, "summary", title(part));
      details.addEventListener("toggle", () => showWorking(add(details, "div"), part), { once: true });
    }
    if (parts.length > PARTS_AT_ONCE) {
      const more = add(holder, "button", `Show more of the ${parts.length - PARTS_AT_ONCE} that are left`);
      more.addEventListener("click", () => {
        showParts(holder, parts.slice(PARTS_AT_ONCE));
        more.nextSibling.firstChild.focus();
        more.remove();
      });
    }
  }

  function showWorking(holder, own) {
    if (own.formula) add(holder, "p", `= ${filled(own, named)}`);
    if (own.formula && own.parts.length) add(holder, "p", `= ${filled(own, figure)}`);
    if (own.remarks) add(holder, "p", own.remarks).className = "note";
    showParts(holder, own.parts);
  }

  const dialog = add(document.body, "dialog");
  dialog.setAttribute("aria-labelledby", "traced");
  dialog.addEventListener("click", (event) => {
    const box = dialog.getBoundingClientRect();
    const inside = event.x >= box.left && event.x <= box.right && event.y >= box.top && event.y <= box.bottom;
    if (event.target === dialog && !inside) dialog.close();
  });

  function open(at) {
    const own = line(at);
    dialog.replaceChildren();
    const form = add(dialog, "form");
    form.method = "dialog";
    add(form, "button", "Close");
    add(dialog, "h2", title(own)).id = "traced";
    showWorking(add(dialog, "div"), own);
    dialog.showModal();
  }

  for (const span of document.querySelectorAll("span[data-line]")) {
    const button = Object.assign(document.createElement("button"), { className: "traced", textContent: span.textContent });
    button.setAttribute("aria-haspopup", "dialog");
    button.addEventListener("click", () => open(span.dataset.line));
    span.replaceWith(button);
  }
  const hint = Object.assign(document.createElement("p"), { className: "note hint" });
  hint.textContent = "Choose any underlined figure to see its formula, its figures and their sources.";
  document.querySelector("main > h2")?.after(hint);
})();
