// The debugger's marks in the editor: breakpoints, and the line that the run stands at.

import { type EditorState, RangeSet, StateEffect, StateField } from "@codemirror/state";
import { Decoration, EditorView, GutterMarker, gutter } from "@codemirror/view";

/** Its value is the start of a line. */
export const toggleBreakpoint = StateEffect.define<number>();
export const clearBreakpoints = StateEffect.define<null>();
/** Its value is the number of a line, or `null` for none. */
export const standAt = StateEffect.define<number | null>();

const dot = new (class extends GutterMarker {
  override elementClass = "breakpoint";
})();

const breakpoints = StateField.define<RangeSet<GutterMarker>>({
  create: () => RangeSet.empty,
  update(dots, { changes, effects, docChanged, newDoc }) {
    if (!docChanged && effects.length === 0) return dots;
    // An edit may have joined two lines, or put text before a dot.
    const starts = new Set<number>();
    dots.between(0, changes.length, (from) => {
      starts.add(newDoc.lineAt(changes.mapPos(from, 1)).from);
    });
    for (const effect of effects) {
      if (effect.is(clearBreakpoints)) starts.clear();
      if (effect.is(toggleBreakpoint) && !starts.delete(effect.value)) starts.add(effect.value);
    }
    return RangeSet.of(
      Array.from(starts, (start) => dot.range(start)),
      true,
    );
  },
});

const presentLine = StateField.define({
  create: () => Decoration.none,
  update(marks, { effects, docChanged, newDoc }) {
    const line = effects.find((effect) => effect.is(standAt))?.value;
    if (line === undefined && !docChanged) return marks;
    if (!line || line > newDoc.lines) return Decoration.none;
    return Decoration.set(Decoration.line({ class: "present" }).range(newDoc.line(line).from));
  },
  provide: (field) => EditorView.decorations.from(field),
});

/** The handlers by which a click in a gutter sets or clears a breakpoint. */
export const togglesBreakpoints = {
  click(view: EditorView, line: { from: number }): boolean {
    view.dispatch({ effects: toggleBreakpoint.of(line.from) });
    return true;
  },
};

export const marks = [
  breakpoints,
  presentLine,
  gutter({
    class: "breakpoints",
    markers: (view) => view.state.field(breakpoints),
    renderEmptyElements: true,
    domEventHandlers: togglesBreakpoints,
  }),
];

export function breakpointLines(state: EditorState): number[] {
  const lines: number[] = [];
  state.field(breakpoints).between(0, state.doc.length, (from) => {
    lines.push(state.doc.lineAt(from).number);
  });
  return lines;
}
