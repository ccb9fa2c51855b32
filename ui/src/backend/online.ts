// The commands that move files in and out: pulling, fetching, kits, and the offline switch.

import { call } from ".";
import type * as T from "./types";

export const online = {
  view: () => call<T.OnlineView>("online_view"),
  offlineSwitch: (offline: boolean | null) => call<T.SwitchView>("offline_switch", { offline }),
  viewKit: (path: string) => call<T.KitView>("view_kit", { path }),
  viewTrustedList: (path: string) => call<T.TrustedList>("view_trusted_list", { path }),
  transfer: (order: T.TransferOrder) => call<T.Transfer>("transfer", { order }),
  step: () => call<T.TransferStep | null>("transfer_step"),
  cancel: () => call<null>("cancel_transfer"),
};
