// Building elements. Strings always become text, never markup.

export const $ = (selector, within = document) => within.querySelector(selector);

/** An element such as el("span.tag", {title: "…"}, "text"). Numbers in `style` are pixels. */
export function el(name, { style = {}, dataset = {}, ...properties } = {}, ...children) {
  const [tag, ...classes] = name.split(".");
  const element = Object.assign(document.createElement(tag), properties);
  element.classList.add(...classes.filter(Boolean));
  Object.assign(element.dataset, dataset);
  place(element, style);
  element.append(...children.filter((child) => child || child === 0));
  return element;
}

export function place(element, style) {
  for (const [name, value] of Object.entries(style)) {
    element.style[name] = typeof value === "number" ? `${value}px` : value;
  }
}

/** Run `action`, and show what goes wrong in the error notice inside `within`. */
export async function attempt(within, action) {
  const notice = $(".notice.error", within);
  notice.hidden = true;
  try {
    await action();
  } catch (error) {
    notice.textContent = error.message;
    notice.hidden = false;
  }
}

/** A double click submits once. */
export function onSubmit(form, action) {
  let busy = false;
  form.addEventListener("submit", (event) => {
    event.preventDefault();
    if (busy) return;
    busy = true;
    attempt(form, action).finally(() => (busy = false));
  });
}

export const count = (number, noun) => `${number} ${noun}${number === 1 ? "" : "s"}`;

export const clamp = (value, low, high) => Math.min(Math.max(value, low), high);
