// Arrays of small values as boards, and entering a cell into a form by a click on it.

import { enter } from "./controls.js";
import { type Coordinate, type Shape, allOf, dapp, elementOf, partsOf } from "./description.js";
import { element } from "./dom.js";
import { writeNumber } from "./units.js";

/** More cells than this in one row are wrapped into tens. */
const LONGEST_ROW = 16;
const MAX_DIGITS = 5;
const COLOURS = 4;

interface Mark {
  text: string;
  /** What the text is short for. */
  name?: string | undefined;
  /** Zero for a blank cell. */
  colour: number;
}

const coordinates = allOf(dapp.functions.flatMap(({ inputs }) => inputs)).flatMap(
  ({ cells = [] }) => cells,
);

/** `shape` is that of the items. Gives nothing unless all the values are small. */
export function board(shape: Shape, items: unknown[]): HTMLElement | undefined {
  const inner = elementOf(shape)?.[0];
  const own = coordinates.filter(({ board }) => board === shape.board);
  const rows = inner ? (items as unknown[][]) : wrap(items, own);
  const marks = rows.map((row) => row.map((value) => markOf(inner ?? shape, value)));
  if (!marks.every((row) => row.every((mark) => mark !== undefined))) return undefined;

  const columns = Math.max(...rows.map(({ length }) => length));
  const hasPairs = inner !== undefined || own.some(({ axis }) => axis !== "index");
  const first = (wanted: string): number => own.find(({ axis }) => axis === wanted)?.first ?? 0;
  const draw = ({ text, colour }: Mark, row: number, column: number): HTMLElement => {
    const index = row * columns + column;
    const number = hasPairs
      ? `${row + first("row")},${column + first("column")}`
      : String(index + first("index"));
    const look = colour ? `mark${colour % COLOURS}` : "blank";
    const cell = element("td", { class: look, "data-number": number, title: number }, text);
    if (own.length > 0)
      cell.dataset.cell = JSON.stringify({ board: shape.board, index, row, column });
    return cell;
  };
  const drawn = marks.map((marks, row) =>
    element("tr", {}, ...marks.map((mark, column) => draw(mark, row, column))),
  );
  const all = marks.flat();
  const digits = all.reduce((most, { text }) => Math.max(most, text.length), 1);
  const legend = new Set(all.flatMap(({ text, name }) => (name ? `${text}: ${name}` : [])));
  return element(
    "div",
    { class: "frame", style: `--columns: ${columns}; --digits: ${digits}` },
    element("table", { class: "board" }, ...drawn),
    element("small", {}, [...legend].sort().join(", ")),
  );
}

/**
 * Enters a cell into the first inputs for one that are empty. If none is, a list of cells grows, or
 * else the form starts again.
 */
export function pick(form: HTMLElement, cell: HTMLElement): void {
  const place = JSON.parse(cell.dataset.cell ?? "") as Record<Coordinate["axis"] | "board", number>;
  const find = <Node extends HTMLElement>(tag: string): (Coordinate & { node: Node })[] =>
    [...form.querySelectorAll<Node>(`${tag}[data-cells]:enabled`)].flatMap((node) => {
      const all = JSON.parse(node.dataset.cells ?? "") as Coordinate[];
      const own = all.find(({ board }) => board === place.board);
      return own ? { ...own, node } : [];
    });
  const isFull = (): boolean => find<HTMLInputElement>("input").every(({ node }) => node.value);
  if (isFull()) find("button")[0]?.node.click();
  const inputs = find<HTMLInputElement>("input");
  if (isFull()) for (const { node } of inputs) node.value = "";
  const entered = new Set<string>();
  for (const { node, axis, first } of inputs.filter(({ node }) => !node.value)) {
    if (entered.has(axis)) break;
    entered.add(axis);
    enter(node, String(place[axis] + first));
  }
}

function wrap(items: unknown[], own: Coordinate[]): unknown[][] {
  const [{ length }, side] = [items, Math.sqrt(items.length)];
  const usual = Number.isInteger(side) && side > 2 ? side : length > LONGEST_ROW ? 10 : length;
  const width = own.find(({ width }) => width)?.width ?? usual;
  return Array.from({ length: Math.ceil(length / width) }, (_, row) =>
    items.slice(row * width, (row + 1) * width),
  );
}

function markOf(shape: Shape, value: unknown): Mark | undefined {
  const { type, variants, unit, cases, components = [] } = shape;
  if (type === "tuple" && cases?.[0]?.name === "None" && components[1]) {
    const [isSome, inner] = partsOf(components, value);
    const mark = isSome ? markOf(components[1], inner) : { text: "", colour: -1 };
    return mark && { ...mark, colour: mark.colour + 1 };
  }
  if (!/^(bool|u?int\d+)$/.test(type) || (unit && unit !== "letter")) return undefined;
  const [colour, name] = [Math.abs(Number(value)), variants?.[Number(value)]];
  if (type === "bool") return { text: value ? "●" : "○", colour };
  if (variants && name) {
    const text = abbreviation(name, variants);
    return { text, name: text === name ? undefined : name, colour };
  }
  const text = unit && !colour ? "_" : writeNumber(BigInt(value as bigint), unit);
  return text.length <= MAX_DIGITS ? { text, colour } : undefined;
}

/** The shortest start of a name that no other has. */
function abbreviation(name: string, all: readonly string[]): string {
  const starts = [...name].map((_, end) => name.slice(0, end + 1));
  return starts.find((start) => all.filter((it) => it.startsWith(start)).length === 1) ?? name;
}
