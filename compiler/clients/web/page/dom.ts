// Elements are only ever built from nodes and text, so nothing that is shown can become markup.

import { Refusal, explain } from "../client/errors.js";

export type Content = Node | string;

export function element<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  attributes: Record<string, string> = {},
  ...content: Content[]
): HTMLElementTagNameMap[Tag] {
  const made = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
  made.append(...content);
  return made;
}

export function button(text: string, action: (event: Event) => unknown): HTMLButtonElement {
  const made = element("button", { type: "button" }, text);
  made.addEventListener("click", action);
  return made;
}

export function byId(id: string): HTMLElement {
  return document.getElementById(id) as HTMLElement;
}

/** Leaves the parent alone if nothing would change, so that a selection survives a new block. */
export function show(parent: HTMLElement, ...content: Content[]): void {
  const next = element("div", {}, ...content);
  if (next.innerHTML !== parent.innerHTML) parent.replaceChildren(...next.childNodes);
}

/** Puts these children in this order. One that stays is not moved, and so keeps the focus. */
export function arrange(parent: HTMLElement, children: HTMLElement[]): void {
  for (const child of [...parent.children]) {
    if (!children.includes(child as HTMLElement)) child.remove();
  }
  children.forEach((child, index) => {
    if (parent.children[index] !== child)
      parent.insertBefore(child, parent.children[index] ?? null);
  });
}

export function messageOf(error: unknown): string {
  return error instanceof Refusal ? `Refused: ${error.message}` : explain(error);
}
