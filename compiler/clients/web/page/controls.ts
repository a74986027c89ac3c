// The controls with which a value of any type is entered.

import { toHex } from "viem";
import { type Shape, type Unit, allOf, elementOf } from "./description.js";
import { button, element } from "./dom.js";
import type { Draft } from "./memory.js";
import { readNumber, scalesOf, writeNumber } from "./units.js";

export interface Control {
  node: HTMLElement;
  draft(): Draft;
}

export interface Setting {
  account?: string | undefined;
  isCalculator?: boolean;
}

const HINTS: Record<string, string> = { address: "0x…", bytes: "text, or 0x…", string: "text" };
const VERBATIM = { autocomplete: "off", autocapitalize: "off", spellcheck: "false" };

export function control(
  shape: Shape,
  label: string,
  draft: Draft | undefined,
  setting: Setting,
): Control {
  const parts = Array.isArray(draft) ? draft : [];
  const [inner, length] = elementOf(shape) ?? [];
  if (inner) {
    const item = (index: number, part?: Draft): Control =>
      control(inner, `${label}[${index}]`, part, setting);
    const items = Array.from({ length: length ?? parts.length }, (_, at) => item(at, parts[at]));
    const whole = list(label, items, length ? undefined : item);
    const cells = allOf([inner]).flatMap(({ cells = [] }) => cells);
    const add = whole.node.querySelector<HTMLElement>(":scope > .row > button");
    if (add) add.dataset.cells = JSON.stringify(cells);
    return whole;
  }
  if (shape.sealed) return control(shape.sealed, label, draft, setting);
  if (shape.components) {
    const members = shape.components.map((part, index) => {
      const variants = shape.cases?.map(({ name }) => name);
      return variants && index === 0
        ? choice(label, variants, parts[0])
        : control(part, `${label}.${part.name || index}`, parts[index], setting);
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
  const text = [draft ?? ""].flat().join(" ").trim();
  if (shape.unit === "time") return moment(label, text);
  if (shape.unit && shape.unit !== "letter") return quantity(label, text, shape.unit);
  return word(shape, label, typeof draft === "string" ? draft : "", setting);
}

function word(shape: Shape, label: string, text: string, setting: Setting): Control {
  const { type, unit, role, name, cells } = shape;
  const hint = shape.hint ?? HINTS[type] ?? (unit ? "a letter" : type);
  const input = element("input", { ...VERBATIM, placeholder: hint });
  const bits = Number(/\d*$/.exec(type)?.[0]) * (type.startsWith("bytes") ? 8 : 1);
  const random = (): string => toHex(crypto.getRandomValues(new Uint8Array(bits / 8)));
  input.value = text || (role === "salt" ? random() : "");
  if (cells) input.dataset.cells = JSON.stringify(cells);
  const look = /^u?int(8|16)$/.test(type) ? "row short" : "row";
  const node = element("div", { class: look }, element("label", {}, label, input));
  const offer = (text: string, value: () => string): void =>
    node.append(button(text, () => enter(input, value())));
  // Nobody could open a random commitment, and a random salt opens none.
  const isFree = setting.isCalculator
    ? role !== "commitment" && (type === "bytes32" || /salt|nonce|secret|seed|blind/i.test(name))
    : !role && /^(salt|seed|entropy)$/i.test(name);
  if (role === "salt" || (isFree && /^(bytes32|uint256)$/.test(type))) offer("Random", random);
  const { account } = setting;
  if (type === "address" && account) offer("Me", () => account);
  return { node, draft: () => input.value };
}

/** A number and a choice of units, unless the text names its own. */
function quantity(label: string, text: string, own: Unit): Control {
  const names = Object.keys(scalesOf(own));
  const input = element("input", { ...VERBATIM, inputmode: "decimal", placeholder: "0" });
  const options = names.map((name) => element("option", {}, name));
  const units = element("select", { "aria-label": `Unit of ${label}` }, ...options);
  const [, number = text, unit = own] =
    RegExp(`^([\\d.]*) ?(${names.join("|")})$`).exec(text) ?? [];
  [input.value, units.value] = [number, text === "" && own === "wei" ? "ether" : unit];
  const isBare = (): boolean => !/[a-z]/i.test(input.value);
  const update = (): boolean => (units.hidden = !isBare());
  input.addEventListener("input", update);
  update();
  return {
    node: element("div", { class: "row" }, element("label", {}, label, input), units),
    draft: () => (isBare() && input.value ? `${input.value} ${units.value}` : input.value),
  };
}

/** A date, or a time from now. It shows how the text is understood. */
function moment(label: string, text: string): Control {
  const input = element("input", { ...VERBATIM, placeholder: "in 2 hours, or a date" });
  const calendar = element("input", { type: "datetime-local", "aria-label": "Calendar" });
  const meaning = element("small");
  const update = (): void => {
    try {
      meaning.textContent = writeNumber(readNumber(input.value.trim(), "time"), "time");
    } catch {
      meaning.textContent = "";
    }
  };
  input.value = text;
  input.addEventListener("input", update);
  calendar.addEventListener("input", () => enter(input, calendar.value.replace("T", " ")));
  update();
  const row = element("div", { class: "row" }, element("label", {}, label, input), calendar);
  return { node: element("div", {}, row, meaning), draft: () => input.value };
}

export function enter(input: HTMLInputElement, text: string): void {
  input.value = text;
  announce(input);
}

function choice(label: string, names: readonly string[], draft: Draft | undefined): Control {
  const options = names.map((name, index) => element("option", { value: String(index) }, name));
  const select = element("select", {}, ...options);
  select.selectedIndex = Math.min(Number(draft) || 0, names.length - 1);
  return { node: element("label", {}, label, select), draft: () => select.value };
}

/** Shows only the fields of the chosen variant. */
function cases(
  label: string,
  members: Control[],
  variants: readonly { members: readonly number[] }[],
): Control {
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
    const add = button("Add", ({ isTrusted }) => {
      const item = more(items.length);
      items.push(item);
      body.append(item.node);
      // A click on a board adds one too, and must not scroll away from the board.
      if (isTrusted) item.node.querySelector<HTMLElement>("input, select")?.focus();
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
