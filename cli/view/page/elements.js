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
 * @param {string} tag
 * @param {(string | Node | false | null | undefined)[]} content what is neither text nor a node is left out
 */
export function group(tag, content, className = "") {
  const made = element(tag, "", className);
  for (const part of content) if (part) made.append(part);
  return made;
}

/**
 * @param {(string | Node)[]} content
 * @param {() => void} choose
 * @param {boolean} [chosen] only for a button that stays down
 */
export function button(content, choose, chosen) {
  const made = group("button", content);
  if (chosen !== undefined) made.setAttribute("aria-pressed", String(chosen));
  made.onclick = choose;
  return made;
}

/**
 * @param {string} title
 * @param {string} state
 * @param {unknown[]} details those that are not text are left out
 */
export function card(title, state, details) {
  const detail = details.filter((part) => part && typeof part === "string").join(" · ");
  return [element("b", title), badge(state), element("small", detail)];
}

/** @param {string} state */
export function badge(state, text = state) {
  return element("span", text, `state ${state.replaceAll(" ", "-")}`);
}

/**
 * Changes only what differs, so that a click, the focus or a choice is not lost to an update.
 * @param {Element} parent
 * @param {Node[]} items
 */
export function setChildren(parent, items) {
  items.forEach((item, i) => {
    const old = parent.childNodes[i];
    if (!old) {
      parent.append(item);
    } else if (old instanceof HTMLElement && item instanceof HTMLElement && old.cloneNode().isEqualNode(item.cloneNode())) {
      old.onclick = item.onclick;
      setChildren(old, [...item.childNodes]);
    } else if (!old.isEqualNode(item)) {
      const focused = old === document.activeElement;
      old.replaceWith(item);
      if (focused && item instanceof HTMLElement) item.focus();
    }
  });
  while (parent.childNodes.length > items.length) parent.lastChild?.remove();
}

/**
 * @param {HTMLSelectElement} select
 * @param {HTMLElement[]} options
 */
export function setOptions(select, options) {
  const chosen = select.value;
  setChildren(select, options);
  if (select.value !== chosen) select.value = chosen;
  if (select.selectedIndex < 0) select.selectedIndex = 0;
}

/**
 * What is typed or chosen in a form, without blanks around it and with its accents composed.
 * @param {HTMLFormElement} form
 * @returns {Record<string, string>}
 */
export function typedInto(form) {
  return Object.fromEntries([...new FormData(form)].flatMap(([name, value]) =>
    typeof value === "string" ? [[name, value.trim().normalize()]] : []));
}

/** @param {string} id */
export const formById = (id) => /** @type {HTMLFormElement} */ (byId(id));
