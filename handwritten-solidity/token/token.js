// A holder's console for the token.
import { ask, join, me, send } from "#party";

const ACTIONS = /^(transfer|approve|collect|quit)$/;

const token = await join("Token", (factory) => factory.deploy(1_000_000));
while (true) {
  console.log(`You hold ${await token.balanceOf(me)}`);
  const action = await ask("transfer, approve, collect or quit?", ACTIONS);
  if (action === "quit") break;
  const [whom, amount] = [await ask("Whom?"), await ask("How much?")];
  if (action === "transfer") await send(token.transfer(whom, amount));
  else if (action === "approve") await send(token.approve(whom, amount));
  else await send(token.transferFrom(whom, me, amount));
}
