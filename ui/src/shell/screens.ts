import type { VNode } from "preact";
import type { Overview } from "../backend/types";
import type { IconName } from "../parts/Icon";
import { Bundles } from "../screens/Bundles";
import { Findings } from "../screens/Findings";
import { OverviewScreen } from "../screens/Overview";
import { Records } from "../screens/Records";
import { Sources } from "../screens/Sources";
import type { Place } from "./context";

export type Screen = { name: Place["screen"]; title: string; icon: IconName; View: () => VNode; count?: number };

/** The screens that have something to show of this examination, in the order of the navigation. */
export function screensOf({ findings, totals, bundles, sources }: Overview): Screen[] {
  const all: Screen[] = [
    { name: "overview", title: "Overview", icon: "overview", View: OverviewScreen },
    {
      name: "findings",
      title: "Findings",
      icon: "findings",
      View: Findings,
      count: findings.failure + findings.gap + findings.warning,
    },
    { name: "records", title: "Records", icon: "records", View: Records, count: totals.records },
    { name: "bundles", title: "Bundles", icon: "bundles", View: Bundles, count: bundles },
    { name: "sources", title: "Sources", icon: "folder", View: Sources, count: sources.length },
  ];
  return all.filter((screen) => screen.name !== "bundles" || bundles > 0);
}
