// Brings part of a page into line with a newer copy, touching only what differs. So what is typed,
// chosen, unfolded or in focus stays. Give an id to whatever may come, go or hold such state.
// The children of an element with `data-own` are the browser's, and are left alone.

const THE_USERS = ["open", "aria-invalid", "aria-busy"];

export function morph(old, fresh) {
  if (old.nodeType !== Node.ELEMENT_NODE) {
    if (old.nodeValue !== fresh.nodeValue) old.nodeValue = fresh.nodeValue;
    return;
  }
  for (const name of new Set([...old.getAttributeNames(), ...fresh.getAttributeNames()])) {
    if (THE_USERS.includes(name) || old.getAttribute(name) === fresh.getAttribute(name)) continue;
    if (fresh.hasAttribute(name)) old.setAttribute(name, fresh.getAttribute(name));
    else old.removeAttribute(name);
  }
  if (!old.hasAttribute("data-own")) morphChildren(old, fresh);
}

const keyOf = (node) => `${node.nodeName}#${node.getAttribute?.("id") ?? ""}`;

function morphChildren(parent, fresh) {
  const spare = new Map();
  for (const child of parent.childNodes) spare.set(keyOf(child), [...(spare.get(keyOf(child)) ?? []), child]);
  const pairs = Array.from(fresh.childNodes, (child) => [spare.get(keyOf(child))?.shift(), child]);
  for (const left of spare.values()) left.forEach((child) => child.remove());
  let next = parent.firstChild;
  for (const [old, child] of pairs) {
    // An element that is moved loses its focus and scroll, so its neighbours make way instead.
    const isAhead = old && next?.compareDocumentPosition(old) & Node.DOCUMENT_POSITION_FOLLOWING;
    if (isAhead && (old.id || old.contains(document.activeElement))) next = old;
    if (old === next) next = next.nextSibling;
    else parent.insertBefore(old ?? child, next);
    if (old) morph(old, child);
  }
}
