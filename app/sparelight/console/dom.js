// Builds and updates elements. Strings only ever become text nodes or attribute values.

const SVG_TAGS = new Set(["svg", "g", "path", "circle", "rect", "text"]);

export const byId = (id) => document.getElementById(id);

/** `h("td.number", { title }, "3")`. `key` names an element across renders. */
export function h(selector, properties = {}, ...children) {
  const [tag, ...classes] = selector.split(".");
  const element = SVG_TAGS.has(tag)
    ? document.createElementNS("http://www.w3.org/2000/svg", tag)
    : document.createElement(tag);
  if (classes.length) element.classList.add(...classes);
  for (const [name, value] of Object.entries(properties)) {
    if (name === "onclick") element.onclick = value;
    else if (value !== false && value != null) {
      element.setAttribute(name === "key" ? "data-key" : name, value === true ? "" : value);
    }
  }
  for (const child of nodesOf(children)) element.append(child);
  return element;
}

/**
 * Makes `parent` hold `children`, changing as little as it can, so that focus, selected text and a
 * click under way survive a live update. If the focused element has to go, `parent` takes over.
 */
export function render(parent, ...children) {
  const focused = parent.contains(document.activeElement) && document.activeElement;
  patchChildren(parent, nodesOf(children));
  if (!focused || focused === document.activeElement) return;
  // An element also loses the focus by moving, as a row of a sorted table does.
  focused.focus({ preventScroll: true });
  if (focused !== document.activeElement) parent.focus({ preventScroll: true });
}

/** Scrolls to each in turn, as little as it can. On a phone, an answer is often off the screen. */
export function reveal(...elements) {
  for (const element of elements) element?.scrollIntoView({ block: "nearest" });
}

export function debounced(milliseconds, action) {
  let timer;
  return () => {
    clearTimeout(timer);
    timer = setTimeout(action, milliseconds);
  };
}

function nodesOf(children) {
  return children
    .flat(Infinity)
    .filter((child) => child !== false && child != null && child !== "")
    .map((child) => (child instanceof Node ? child : document.createTextNode(child)));
}

function keyed(nodes) {
  const seen = new Map();
  return new Map(
    nodes.map((node) => {
      const kind = `${node.nodeName} ${node.dataset?.key ?? node.classList?.[0]}`;
      seen.set(kind, (seen.get(kind) ?? 0) + 1);
      return [`${seen.get(kind)} ${kind}`, node];
    }),
  );
}

function patchChildren(parent, children) {
  const [present, wanted] = [keyed([...parent.childNodes]), keyed(children)];
  for (const [key, node] of present) if (!wanted.has(key)) node.remove();
  let next = parent.firstChild;
  for (const [key, model] of wanted) {
    const node = present.get(key) ?? model;
    if (node !== model) patch(node, model);
    if (node === next) next = next.nextSibling;
    else parent.insertBefore(node, next);
  }
}

function patch(node, model) {
  if (node instanceof Text) {
    if (node.data !== model.data) node.data = model.data;
    return;
  }
  for (const name of node.getAttributeNames()) {
    // Whether a `details` is open is for the user to say.
    if (!model.hasAttribute(name) && name !== "open") node.removeAttribute(name);
  }
  for (const { name, value } of model.attributes) {
    if (node.getAttribute(name) !== value) node.setAttribute(name, value);
  }
  node.onclick = model.onclick;
  patchChildren(node, [...model.childNodes]);
}
