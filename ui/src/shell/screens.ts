import type { VNode } from "preact";
import type { Overview, Protocol } from "../backend/types";
import type { IconName } from "../parts/Icon";
import { Chains } from "../screens/Chains";
import { Findings } from "../screens/Findings";
import { LineageScreen } from "../screens/lineage/Lineage";
import { Log } from "../screens/Log";
import { OverviewScreen } from "../screens/Overview";
import { Records } from "../screens/Records";
import { RoutingScreen } from "../screens/routing/Routing";
import { Sources } from "../screens/Sources";
import { TradingScreen } from "../screens/trading/Trading";
import { Trust } from "../screens/Trust";
import { Unverified } from "../screens/Unverified";
import type { Place } from "./context";

export type Screen = { name: Place["screen"]; title: string; icon: IconName; View: () => VNode; count?: number };

const PICTURES: (Screen & { protocol: Protocol })[] = [
  { name: "routing", title: "Routing", icon: "routing", View: RoutingScreen, protocol: "omp" },
  { name: "lineage", title: "Lineage", icon: "lineage", View: LineageScreen, protocol: "rsp" },
  { name: "trading", title: "Trading", icon: "trading", View: TradingScreen, protocol: "vcp" },
];

/** The screens that have something to show of this case, in the order of the navigation. */
export function screensOf(overview: Overview | null): Screen[] {
  const unverified: Screen = { name: "overview", title: "Overview", icon: "overview", View: Unverified };
  return [
    ...(overview ? resultScreens(overview) : [unverified]),
    { name: "sources", title: "Sources", icon: "folder", View: Sources, count: overview?.sources.length },
    { name: "trust", title: "Trust", icon: "key", View: Trust },
    { name: "log", title: "Log", icon: "log", View: Log },
  ];
}

function resultScreens({ findings, totals, sources }: Overview): Screen[] {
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
    { name: "chains", title: "Chains", icon: "chain", View: Chains },
    ...PICTURES.filter(({ protocol }) => sources.some(({ kind }) => kind === protocol)),
  ];
  return all.filter((screen) => screen.name !== "chains" || sources.length > 0);
}
