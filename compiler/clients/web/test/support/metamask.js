// MetaMask's own middleware, in the order in which its network controller stacks it.

import { PollingBlockTracker } from "@metamask/eth-block-tracker";
import {
  createBlockCacheMiddleware,
  createBlockRefMiddleware,
  createBlockRefRewriteMiddleware,
  createBlockTrackerInspectorMiddleware,
  createFetchMiddleware,
  createInflightCacheMiddleware,
  createRetryOnEmptyMiddleware,
} from "@metamask/eth-json-rpc-middleware";
import { providerFromMiddlewareV2 } from "@metamask/eth-json-rpc-provider";
import { JsonRpcEngineV2 } from "@metamask/json-rpc-engine/v2";

/**
 * Gives an EIP-1193 `request`. `respond` gives a node's `{ result }` or `{ error }` for a request.
 * Infura's networks have another stack than those that a user adds.
 */
export function metamask(respond, { isInfura = false, pollingInterval = 20_000 } = {}) {
  const fetching = createFetchMiddleware({ rpcService: { request: respond } });
  const provider = providerFromMiddlewareV2(fetching);
  const blockTracker = new PollingBlockTracker({
    provider,
    pollingInterval,
    blockResetDuration: pollingInterval,
    keepEventLoopActive: false,
  });
  const parts = { provider, blockTracker };
  const caches = [createBlockCacheMiddleware(parts), createInflightCacheMiddleware()];
  const front = isInfura
    ? [...caches, createBlockRefMiddleware(parts), createRetryOnEmptyMiddleware(parts)]
    : [createBlockRefRewriteMiddleware(parts), ...caches];
  const middleware = [...front, createBlockTrackerInspectorMiddleware(parts), fetching];
  const wallet = providerFromMiddlewareV2(JsonRpcEngineV2.create({ middleware }).asMiddleware());
  return (call) => wallet.request(call);
}
