// The signs of the languages that no keyboard has.

import type { EditorView } from "@codemirror/view";
import { element, moveByArrows } from "./dom.ts";

/** Each sign has a name and a spelling in ASCII. A spelling comes before any that it ends with. */
const SIGNS = [
  ["⏨", "times ten to the power", "10"],
  ["≠", "not equal", "<>"],
  ["≤", "less or equal", "<="],
  ["≥", "greater or equal", ">="],
  ["‘", "opening quote", "`"],
  ["’", "closing quote", "'"],
  ["␣", "blank in a string", "_"],
  ["×", "times", "*"],
  ["÷", "integer division", "/"],
  ["↑", "power", "^"],
  ["¬", "not", "~"],
  ["∧", "and", "&"],
  ["∨", "or", "|"],
  ["⊃", "implies", "=>"],
  ["≡", "equivalent", "=="],
  ["←", "join", "<-"],
] as const;

/** Replaces the spelling before the cursor by its sign. */
export function convertSpelling(view: EditorView): boolean {
  const to = view.state.selection.main.head;
  const before = view.state.sliceDoc(Math.max(to - 2, 0), to);
  const found = SIGNS.find(([, , spelling]) => before.endsWith(spelling));
  if (!found) return false;
  const [insert, , spelling] = found;
  view.dispatch({ changes: { from: to - spelling.length, to, insert }, userEvent: "input" });
  return true;
}

/** Fills `row` with a key for each sign. */
export function addSignKeys(row: HTMLElement, view: EditorView): void {
  const keys = SIGNS.map(([sign, name, spelling]) => {
    const key = element("button", "", sign);
    key.ariaLabel = `${sign} ${name}`;
    key.title = `${name}: type ${spelling} and press F2`;
    // A phone would hide its keyboard if the editor lost the focus.
    key.onmousedown = (event) => event.preventDefault();
    key.onclick = () => {
      view.dispatch(view.state.replaceSelection(sign), { userEvent: "input" });
      view.focus();
    };
    return key;
  });
  row.append(...keys);
  moveByArrows(keys);
}
