import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { cpSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { it } from "node:test";
import { toFunctionSelector } from "viem";
import { PROGRAMS, SLOW, folder, foundryTool, prismac } from "./support/stage.js";

it("gives an artifact that forge deploys and calls", SLOW, () => {
  prismac("build", PROGRAMS.guessing, "--emit", "artifact", "--out", join(folder, "prisma"));
  const { methodIdentifiers } = JSON.parse(readFileSync(join(folder, "prisma/Guessing.json")));
  assert.equal(
    `0x${methodIdentifiers["open(uint8,bytes32)"]}`,
    toFunctionSelector("open(uint8,bytes32)"),
  );

  cpSync(join(import.meta.dirname, "programs/Guessing.t.sol"), join(folder, "test/Guessing.t.sol"));
  const permission = 'fs_permissions = [{ access = "read", path = "prisma" }]';
  writeFileSync(join(folder, "foundry.toml"), `[profile.default]\n${permission}\n`);
  const solc = join(import.meta.dirname, "support/solc.js");
  const options = ["--root", folder, "--offline", "--use", solc, "--evm-version", "osaka"];
  const forge = spawnSync(foundryTool("forge"), ["test", ...options], { encoding: "utf8" });
  assert.match(forge.stdout + forge.stderr, /1 tests passed, 0 failed/);
});
