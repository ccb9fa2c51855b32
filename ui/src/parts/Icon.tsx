import type { VNode } from "preact";

const RING = "M8 1.75a6.25 6.25 0 1 0 0 12.5a6.25 6.25 0 1 0 0-12.5";

const PATHS = {
  good: `${RING}M5.25 8.25l1.9 1.9l3.6-4`,
  bad: "M5.4 1.75h5.2l3.65 3.65v5.2l-3.65 3.65H5.4L1.75 10.6V5.4zM5.9 5.9l4.2 4.2M10.1 5.9l-4.2 4.2",
  open: `${RING}M6.3 6.4a1.75 1.75 0 1 1 2.5 1.6c-.5.25-.8.5-.8 1M8 11.1v.1`,
  note: "M8 2l6.4 11.5H1.6zM8 6.5v3M8 11.5v.1",
  idle: `${RING}M5.5 8h5`,
  overview: "M2.25 2.25h4.5v6h-4.5zM9.25 2.25h4.5v3h-4.5zM2.25 10.75h4.5v3h-4.5zM9.25 7.75h4.5v6h-4.5z",
  findings: "M3.5 14V2.5M3.5 3h9l-2 3l2 3h-9",
  records: "M5.5 4h8.25M5.5 8h8.25M5.5 12h8.25M2.5 4h.1M2.5 8h.1M2.5 12h.1",
  bundles: "M8 1.75l5.75 3v6.5l-5.75 3l-5.75-3v-6.5zM2.25 4.75L8 7.75l5.75-3M8 7.75v6.5",
  routing: "M1.75 8h12.5M4.5 8c3 0 2.5-4.75 5.5-4.75h4.25M4.5 8c3 0 2.5 4.75 5.5 4.75h4.25",
  lineage: "M1.75 6.25h3.5v3.5h-3.5zM10.75 1.75h3.5v3.5h-3.5zM10.75 10.75h3.5v3.5h-3.5zM5.25 8H8M10.75 3.5H8v9h2.75",
  trading: "M1.75 12l4-4.5l3 2.5l5.5-6M10.75 4h3.5v3.5",
  folder: "M1.75 3.25h4.5l1.5 2h6.5v7.5H1.75z",
  search: "M7 2.25a4.75 4.75 0 1 0 0 9.5a4.75 4.75 0 1 0 0-9.5M10.5 10.5l3.25 3.25",
  shield: "M8 1.75l5.25 2v4c0 3.25-2.25 5.5-5.25 6.5c-3-1-5.25-3.25-5.25-6.5v-4z",
  export: "M8 2v8M5 7.25l3 3l3-3M2.75 11v2.75h10.5V11",
  plus: "M8 3v10M3 8h10",
  minus: "M3 8h10",
  chain: "M6.5 9.5l3-3M7.25 4.5l1-1a3 3 0 0 1 4.25 4.25l-1 1M8.75 11.5l-1 1A3 3 0 0 1 3.5 8.25l1-1",
  break: `${RING}M9.25 4.25L6 8h4l-3.25 3.75`,
  gap: `${RING}M6.25 5.5h-1v5h1M9.75 5.5h1v5h-1`,
  key: "M5.25 7.75a3 3 0 1 0 0 6a3 3 0 1 0 0-6M7.4 8.6l6.1-6.1M11.25 4.75l2 2",
  log: `${RING}M8 4.5V8l2.25 1.5`,
  save: "M2.75 2.75h8.5l2 2v8.5H2.75zM5.25 2.75v3h4.5v-3M5.25 13.25v-4h5.5v4",
  close: "M4 4l8 8M12 4l-8 8",
  previous: "M10 3.5L5.5 8l4.5 4.5",
  next: "M6 3.5L10.5 8L6 12.5",
  scales: "M8 2v11.5M5 13.5h6M3.5 4h9M3.5 4l-2 5a2.2 2.2 0 0 0 4 0zM12.5 4l-2 5a2.2 2.2 0 0 0 4 0z",
};

export type IconName = keyof typeof PATHS;

export function Icon({ name }: { name: IconName }): VNode {
  return (
    <svg class="icon" viewBox="0 0 16 16" aria-hidden="true">
      <path d={PATHS[name]} />
    </svg>
  );
}
