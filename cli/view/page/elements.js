// Names from the database reach the page only as text, through these.

/** @param {string} id */
export function byId(id) {
  const found = document.getElementById(id);
  if (!found) throw new Error(`the page has no #${id}`);
  return found;
}

/**
 * Leaves unchanged text alone, and with it the reader's selection.
 * @param {Element} target
 * @param {string} text
 */
export function setText(target, text) {
  if (target.textContent !== text) target.textContent = text;
}

/**
 * @param {string} tag
 * @param {string} text
 */
export function element(tag, text, className = "") {
  return Object.assign(document.createElement(tag), { textContent: text, className });
}

/**
 * @param {(string | Node)[]} content
 * @param {() => void} choose
 */
export function button(content, choose, chosen = false) {
  const made = element("button", "");
  made.append(...content);
  made.setAttribute("aria-pressed", String(chosen));
  made.onclick = choose;
  return made;
}

/**
 * Keeps the children that look the same, so that a click or the focus is not lost to an update.
 * @param {HTMLElement} list
 * @param {HTMLElement[]} items
 */
export function setChildren(list, items) {
  items.forEach((item, i) => {
    const old = list.children[i];
    if (!(old instanceof HTMLElement)) list.append(item);
    else if (old.isEqualNode(item)) old.onclick = item.onclick;
    else old.replaceWith(item);
  });
  while (list.children.length > items.length) list.lastElementChild?.remove();
}
