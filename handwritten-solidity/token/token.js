// A holder's console for the token.
import { join, offer } from "#party";

await offer(await join("Token", (factory) => factory.deploy(1_000_000)));
