// Browsers cannot make an element as tall as millions of rows, so past a limit the scroll bar stands for more.

export const ROW_HEIGHT = 29;
/** Well under the least limit of any browser engine, about 17 million pixels, even at double size. */
const LONGEST_TRAVEL = 4_000_000;

/** How far the scroll bar moves, in pixels, when the first row in view can be any from 0 to `last`. */
export function travel(last: number): number {
  return Math.min(last * ROW_HEIGHT, LONGEST_TRAVEL);
}

export function rowAt(scrolled: number, last: number): number {
  // With a scaled display the bar can stop a fraction of a pixel short of its end.
  if (scrolled >= travel(last) - 1) return last;
  return Math.max(0, Math.round((scrolled / travel(last)) * last));
}

export function placeOf(row: number, last: number): number {
  return last === 0 ? 0 : Math.round((row / last) * travel(last));
}

export function clamp(value: number, least: number, most: number): number {
  return Math.max(least, Math.min(value, most));
}
