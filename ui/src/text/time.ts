// Arithmetic on times, in whole nanoseconds since 1970. `Date` serves only for the whole seconds.

import type { Span } from "../backend/types";

const SECOND = 1_000_000_000n;
/** The shortest stretch that lanes are drawn over. */
const SHORTEST = 10_000n;

export function nanoseconds(time: string): bigint {
  const [, seconds = "", fraction = ""] = /^(.*?)(?:\.(\d+))?Z$/.exec(time) ?? [];
  return BigInt(Date.parse(`${seconds}Z`) || 0) * 1_000_000n + BigInt(fraction.padEnd(9, "0").slice(0, 9));
}

export function timeText(at: bigint): string {
  const fraction = ((at % SECOND) + SECOND) % SECOND;
  const seconds = new Date(Number((at - fraction) / 1_000_000n)).toISOString().slice(0, -5);
  return `${seconds}${`.${String(fraction).padStart(9, "0")}`.replace(/\.?0*$/, "")}Z`;
}

/** The time that lies this share of the way through a span. */
export function timeAt(span: Span, share: number): string {
  const [from, before] = ends(span);
  return timeText(from + scaled(before - from, share));
}

/** The span at `factor` times its length, with `anchor` staying where it is. None stands for the whole. */
export function zoomed(span: Span, whole: Span, factor: number, anchor: string): Span | null {
  const [from, before] = ends(span);
  const fixed = within(nanoseconds(anchor), from, before);
  const length = scaled(before - from, factor);
  return length < SHORTEST ? span : placed(fixed - scaled(fixed - from, factor), length, whole);
}

/** The span moved later by this share of its length. */
export function panned(span: Span, whole: Span, share: number): Span | null {
  const [from, before] = ends(span);
  return placed(from + scaled(before - from, share), before - from, whole);
}

export function canZoomIn(span: Span): boolean {
  const [from, before] = ends(span);
  return before - from >= SHORTEST;
}

function placed(from: bigint, length: bigint, whole: Span): Span | null {
  const [first, last] = ends(whole);
  if (length >= last - first) return null;
  const start = within(from, first, last - length);
  return { from: timeText(start), before: timeText(start + length) };
}

function ends({ from, before }: Span): [bigint, bigint] {
  return [nanoseconds(from), nanoseconds(before)];
}

function scaled(length: bigint, factor: number): bigint {
  return (length * BigInt(Math.round(factor * 1e6))) / 1_000_000n;
}

function within(value: bigint, least: bigint, most: bigint): bigint {
  return value < least ? least : value > most ? most : value;
}
