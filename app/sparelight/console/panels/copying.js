// Copies the chosen topology with its demands, and shows the copy.

import { byId, h } from "../dom.js";
import { input } from "../fields/parts.js";
import { toast } from "../messages.js";
import { explain, here, request } from "../service/api.js";
import { set } from "../state.js";

export function copyFields({ name }) {
  const { pattern, title, maxLength } = byId("import").elements.topology;
  const rules = { pattern, title, maxlength: maxLength, required: true };
  const onclick = (event) => {
    event.preventDefault();
    const { form } = event.target;
    if (!form.reportValidity()) return;
    copy(name, form.elements.copy.value).catch((error) => toast(explain(error), { bad: true }));
  };
  return h(
    "details",
    { key: `copy of ${name}` },
    h("summary", {}, "Copy with its demands"),
    h(
      "form.fields",
      { autocomplete: "off" },
      input("Name of the copy", "copy", `${name}-copy`, rules),
      h("button", { onclick }, "Copy"),
    ),
  );
}

async function copy(original, name) {
  await request("POST", here("copy"), { json: { name } });
  toast(`Copied ${original} to ${name}. You now see the copy.`);
  set({ name });
}
