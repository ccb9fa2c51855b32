import { expect, test } from "vitest";
import { placeOf, ROW_HEIGHT, rowAt, travel } from "../src/parts/scrolling";

test("a short list scrolls a row for a row's height", () => {
  expect([travel(100), rowAt(3 * ROW_HEIGHT, 100), placeOf(3, 100)]).toEqual([100 * ROW_HEIGHT, 3, 3 * ROW_HEIGHT]);
  expect([travel(0), rowAt(0, 0), placeOf(0, 0)]).toEqual([0, 0, 0]);
});

test("ten million rows fit in an element that browsers can make, from the first to the last", () => {
  const last = 10_000_000;
  expect(travel(last)).toBeLessThan(2 ** 23);
  expect([0, last / 2, last].map((row) => rowAt(placeOf(row, last), last))).toEqual([0, last / 2, last]);
  expect(rowAt(travel(last) - 0.5, last)).toBe(last);
});
