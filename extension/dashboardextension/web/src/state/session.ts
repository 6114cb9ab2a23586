import { signal } from "@preact/signals";
import type { Schemas } from "../api/types";

export type Role = Schemas["Role"];

export const ROLES: Role[] = ["analyst", "viewer", "editor", "admin"];

export const session = signal<Schemas["Session"] | undefined>(undefined);

/** What something needs: a role, or to be an admin of all tenants and services. */
export type Need = Role | "owner";

export function isNarrow(): boolean {
  return Boolean(session.value?.tenants ?? session.value?.services);
}

/** Whether to offer something. The collector decides for itself. */
export function can(need: Need | undefined): boolean {
  const role = session.value?.role;
  if (!need || !role) return true;
  return need === "owner" ? role === "admin" && !isNarrow() : ROLES.indexOf(role) >= ROLES.indexOf(need);
}

export function describeGrant({ role, tenants, services }: Pick<Schemas["Token"], "role" | "tenants" | "services">) {
  return [role, tenants && `of ${tenants.join(", ")}`, services && `in ${services.join(", ")}`]
    .filter(Boolean)
    .join(" ");
}
