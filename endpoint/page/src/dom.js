// Builds elements. A string child is always a text node, so nothing from the data is ever read as markup.

/** `h("p.note", { onclick }, "text", [children])`. The attributes may be left out, and so may empty children. */
export function h(selector, ...contents) {
  const [tag, ...classes] = selector.split(".");
  return fill(document.createElement(tag), classes, contents);
}

export function svg(selector, ...contents) {
  const [tag, ...classes] = selector.split(".");
  return fill(document.createElementNS("http://www.w3.org/2000/svg", tag), classes, contents);
}

export function replace(element, ...children) {
  element.replaceChildren(...present(children));
}

export function button(text, onclick, look = "plain") {
  return h(`button.${look}`, { type: "button", onclick }, text);
}

let lastId = 0;
export const newId = () => `id${++lastId}`;

function fill(element, classes, contents) {
  element.classList.add(...classes);
  const attributes = contents[0]?.constructor === Object ? contents.shift() : {};
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith("on")) element.addEventListener(name.slice(2), value);
    else if (value !== false && value != null) element.setAttribute(name, value === true ? "" : value);
  }
  element.append(...present(contents));
  return element;
}

const present = (children) => children.flat(Infinity).filter(Boolean);
