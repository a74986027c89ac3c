// The controls with which a value of any type is entered.

import { toHex } from "viem";
import { type Shape, elementOf } from "./description.js";
import { button, element } from "./dom.js";
import type { Draft } from "./memory.js";

export interface Control {
  node: HTMLElement;
  draft(): Draft;
}

const HINTS: Record<string, string> = { address: "0x…", bytes: "text, or 0x…", string: "text" };
const VERBATIM = { autocomplete: "off", autocapitalize: "off", spellcheck: "false" };

export function control(
  shape: Shape,
  label: string,
  draft: Draft | undefined,
  account = "",
): Control {
  const parts = Array.isArray(draft) ? draft : [];
  const [inner, length] = elementOf(shape) ?? [];
  if (inner) {
    const item = (index: number, part?: Draft): Control =>
      control(inner, `${label}[${index}]`, part, account);
    return list(
      label,
      Array.from({ length: length ?? parts.length }, (_, at) => item(at, parts[at])),
      length ? undefined : item,
    );
  }
  if (shape.components) {
    const members = shape.components.map((part, index) => {
      const variants = shape.cases?.map(({ name }) => name);
      return variants && index === 0
        ? choice(label, variants, parts[0])
        : control(part, `${label}.${part.name || index}`, parts[index], account);
    });
    return shape.cases ? cases(label, members, shape.cases) : list(label, members);
  }
  if (shape.variants) return choice(label, shape.variants, draft);
  if (shape.type === "bool") {
    const box = element("input", { type: "checkbox" });
    box.checked = draft === "true";
    return {
      node: element("label", { class: "check" }, box, label),
      draft: () => String(box.checked),
    };
  }
  const input = element("input", { ...VERBATIM, placeholder: HINTS[shape.type] ?? shape.type });
  input.value = typeof draft === "string" ? draft : "";
  const look = /^u?int(8|16)$/.test(shape.type) ? "row short" : "row";
  const node = element("div", { class: look }, element("label", {}, label, input));
  const offer = (text: string, value: () => string): void => {
    const fill = button(text, () => {
      input.value = value();
      announce(input);
    });
    node.append(fill);
  };
  const isSalt = shape.type === "uint256" && /salt|nonce|secret|seed|blind/i.test(label);
  if (shape.type === "bytes32" || isSalt)
    offer("Random", () => toHex(crypto.getRandomValues(new Uint8Array(32))));
  if (shape.type === "address" && account) offer("Me", () => account);
  return { node, draft: () => input.value };
}

/** Its draft is the number and its unit. */
export function amount(draft: Draft | undefined): Control {
  const [number = "", unit = "ether"] = Array.isArray(draft) ? draft.map(String) : [];
  const input = element("input", { ...VERBATIM, inputmode: "decimal", placeholder: "0" });
  const options = ["ether", "gwei", "wei"].map((name) => element("option", {}, name));
  const units = element("select", { "aria-label": "Unit" }, ...options);
  [input.value, units.value] = [number, unit];
  const node = element(
    "div",
    { class: "row" },
    element("label", {}, "Ether to send", input),
    units,
  );
  return { node, draft: () => [input.value, units.value] };
}

function choice(label: string, names: string[], draft: Draft | undefined): Control {
  const options = names.map((name, index) => element("option", { value: String(index) }, name));
  const select = element("select", {}, ...options);
  select.selectedIndex = Math.min(Number(draft) || 0, names.length - 1);
  return { node: element("label", {}, label, select), draft: () => select.value };
}

/** Shows only the fields of the chosen variant. */
function cases(label: string, members: Control[], variants: { members: number[] }[]): Control {
  const whole = list(label, members);
  const reveal = (): void => {
    const owned = variants[Number(members[0]?.draft())]?.members ?? [];
    members.forEach(({ node }, index) => (node.hidden = index > 0 && !owned.includes(index)));
  };
  whole.node.addEventListener("input", reveal);
  reveal();
  return whole;
}

function list(label: string, items: Control[], more?: (index: number) => Control): Control {
  const body = element("div", { class: "parts" }, ...items.map(({ node }) => node));
  const node = element("fieldset", {}, element("legend", {}, label), body);
  if (more) {
    const add = button("Add", () => {
      const item = more(items.length);
      items.push(item);
      body.append(item.node);
      item.node.querySelector<HTMLElement>("input, select")?.focus();
      announce(node);
    });
    const remove = button("Remove the last", () => {
      items.pop()?.node.remove();
      announce(node);
    });
    node.append(element("div", { class: "row" }, add, remove));
  }
  return { node, draft: () => items.map((item) => item.draft()) };
}

function announce(changed: HTMLElement): void {
  changed.dispatchEvent(new Event("input", { bubbles: true }));
}
