// The page's links: `#address=0x..&chain=1&deployment=0x..&instance=3`.

import type { Connection } from "../client/connection.js";

export type Link = Record<string, string | undefined>;

/** A query, or a bare `#0x..`, works too. */
export function currentLink(): Link {
  const written = location.hash.slice(1) || location.search.slice(1);
  return written.startsWith("0x")
    ? { address: written }
    : Object.fromEntries(new URLSearchParams(written));
}

export function linkTo({ address, deployment, party }: Connection, instance?: bigint): string {
  const origin = deployment ? `&block=${deployment.blockNumber}&deployment=${deployment.hash}` : "";
  return `#address=${address}&chain=${party.chainId}${origin}${instance ? `&instance=${instance}` : ""}`;
}
