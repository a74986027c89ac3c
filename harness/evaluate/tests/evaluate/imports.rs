//! Imports resolve as in the project that a file belongs to.

use crate::cases::{Case, check, solidity};

/// Each line is a file: `name imports path..`, `name is right`, `name is wrong`, `name holds text`
/// or `name links target`. The first is the baseline, which must come to use a right `Rate`.
fn layout(lines: &str) -> Case {
    let mut case = Case::new();
    case.files.clear();
    for line in lines.lines() {
        let [name, kind, rest] = line.trim().splitn(3, ' ').collect::<Vec<_>>()[..] else {
            panic!("{line}");
        };
        let rate = |factor| {
            format!(
                "library Rate {{ function of_(uint n) internal pure returns (uint) {{ return {factor} * n; }} }}"
            )
        };
        let text = match (kind, rest) {
            ("imports", _) => (rest.split(' ').map(|path| format!("import \"{path}\";"))).collect(),
            ("is", "right") => rate(2),
            ("is", "wrong") => rate(3),
            ("holds", text) => text.replace("; ", "\n"),
            _ => {
                case.links.push((name.into(), rest.into()));
                continue;
            }
        };
        case.files.push((name.into(), text));
    }
    let (entry, text) = &mut case.files[0];
    *text += &solidity("function add(uint256 amount) external { total += Rate.of_(amount); }");
    case.keys = format!("solidity = \"{entry}\"");
    case
}

fn all_resolve(layouts: &[&str]) {
    check(&Vec::from_iter(layouts.iter().map(|lines| layout(lines))));
}

#[test]
fn as_in_foundry() {
    all_resolve(&[
        "src/C.sol imports r/Rate.sol
         foundry.toml holds [profile.default]; remappings = ['r/=lib/a/source/']
         lib/a/source/Rate.sol is right
         lib/r/src/Rate.sol is wrong",
        // remappings.txt comes before foundry.toml, and a missing slash is completed.
        "src/C.sol imports r/Rate.sol
         remappings.txt holds # ours; ; r=lib/a
         foundry.toml holds [profile.default]; remappings = ['r/=lib/b/']
         lib/a/Rate.sol is right
         lib/b/Rate.sol is wrong",
        // The first that matches, and before that the longest context.
        "src/C.sol imports r/x/Rate.sol
         remappings.txt holds test/:r/=lib/a/; r/=lib/b/; r/x/=lib/a/
         lib/a/Rate.sol is wrong
         lib/b/x/Rate.sol is right",
        "src/C.sol imports fees/Fees.sol
         remappings.txt holds r/Rate.sol=lib/b/Rate.sol; lib/fees/:r/=lib/a/
         lib/fees/src/Fees.sol imports r/Rate.sol
         lib/a/Rate.sol is right
         lib/b/Rate.sol is wrong",
        // By a library's folder: `src`, `contracts`, its own `src`, and other `libs`.
        "src/C.sol imports r/Rate.sol
         foundry.toml holds [profile.default]
         lib/r/src/Rate.sol is right
         lib/a/lib/r/src/Rate.sol is wrong",
        "src/C.sol imports r/Rate.sol
         lib/r/contracts/Rate.sol is right",
        "src/C.sol imports r/Rate.sol
         foundry.toml holds [profile.default]; libs = ['vendor']
         vendor/r/foundry.toml holds [profile.default]; src = 'code'
         vendor/r/code/Rate.sol is right
         lib/r/src/Rate.sol is wrong",
        // A library cannot remap the project's own folders.
        "src/C.sol imports src/Rate.sol
         foundry.toml holds [profile.default]
         lib/a/foundry.toml holds [profile.default]; remappings = ['src/=src/']
         lib/a/src/Rate.sol is wrong
         src/Rate.sol is right",
        // From the root: the project's, and a library's own.
        "src/C.sol imports src/utils/Rate.sol
         foundry.toml holds [profile.default]
         src/utils/Rate.sol is right",
        "src/C.sol imports fees/Fees.sol
         foundry.toml holds [profile.default]
         lib/fees/src/Fees.sol imports src/Rate.sol
         lib/fees/src/Rate.sol is right
         src/Rate.sol is wrong",
        // A library's own remappings and libraries, which the project may use and overrule.
        "src/C.sol imports fees/Fees.sol
         foundry.toml holds [profile.default]
         lib/fees/foundry.toml holds [profile.default]
         lib/fees/remappings.txt holds r/=lib/a/
         lib/fees/src/Fees.sol imports r/Rate.sol
         lib/fees/lib/a/Rate.sol is right
         lib/a/Rate.sol is wrong",
        "src/C.sol imports @r/Rate.sol
         foundry.toml holds [profile.default]
         lib/a/remappings.txt holds @r/=contracts/
         lib/a/contracts/Rate.sol is right",
        "src/C.sol imports r/Rate.sol
         foundry.toml holds [profile.default]
         lib/a/lib/r/src/Rate.sol is right",
        "src/C.sol imports fees/Fees.sol r/Rate.sol
         remappings.txt holds r/=lib/a/
         lib/fees/remappings.txt holds r/=lib/b/
         lib/fees/src/Fees.sol imports r/Rate.sol
         lib/fees/lib/b/Rate.sol is wrong
         lib/a/Rate.sol is right",
        // A library's submodule is not checked out, and the project has the same one.
        "lib/fees/src/C.sol imports r/Rate.sol
         foundry.toml holds [profile.default]
         lib/fees/remappings.txt holds r/=lib/r/src/
         lib/r/src/Rate.sol is right",
    ]);
}

#[test]
fn as_in_hardhat_and_npm() {
    all_resolve(&[
        "contracts/a/C.sol imports contracts/Rate.sol
         hardhat.config.ts holds export default {}
         contracts/Rate.sol is right",
        "contracts/C.sol imports r/Rate.sol
         hardhat.config.js holds module.exports = {}
         remappings.txt holds r/=b/
         contracts/remappings.txt holds r/=../a/
         a/Rate.sol is right
         b/Rate.sol is wrong",
        "C.sol imports fees/Fees.sol
         node_modules/fees/Fees.sol imports @s/r/Rate.sol
         node_modules/fees/node_modules/@s/r/Rate.sol is right
         node_modules/@s/r/Rate.sol is wrong
         @s/r/Rate.sol is wrong",
        "C.sol imports fees/Fees.sol
         node_modules/fees/Fees.sol imports contracts/Rate.sol
         node_modules/fees/contracts/Rate.sol is right
         contracts/Rate.sol is wrong",
        "C.sol imports r/Rate.sol
         node_modules/r/package.json holds {\"exports\": {\"./*.sol\": \"./src/*.sol\"}}
         node_modules/r/src/Rate.sol is right",
        // A workspace, whose packages are hoisted.
        "packages/a/src/C.sol imports x/Rate.sol
         packages/a/remappings.txt holds x/=node_modules/r/src/
         node_modules/r/src/Rate.sol is right",
        // One file by two names is compiled once.
        "src/C.sol imports ../node_modules/r/Rate.sol fees/Fees.sol
         node_modules/fees/Fees.sol imports r//Rate.sol
         node_modules/r/Rate.sol is right",
        // Two files by one name are both compiled.
        "C.sol imports r/Rate.sol fees/Fees.sol
         node_modules/r/Rate.sol is right
         node_modules/fees/Fees.sol imports r/Rate.sol
         node_modules/fees/node_modules/r/Rate.sol holds library Other {}",
        "é/C.sol imports ../Rate.sol
         Rate.sol imports ./a/Rate.sol
         a/Rate.sol is right",
    ]);
}

#[cfg(unix)]
#[test]
fn through_links() {
    all_resolve(&[
        "C.sol imports fees/Fees.sol
         node_modules/fees links node_modules/.pnpm/fees@1/node_modules/fees
         node_modules/.pnpm/fees@1/node_modules/fees/Fees.sol imports r/Rate.sol
         node_modules/.pnpm/fees@1/node_modules/r links node_modules/.pnpm/r@2/node_modules/r
         node_modules/.pnpm/r@2/node_modules/r/Rate.sol is right
         node_modules/r/Rate.sol is wrong",
        "a/C.sol imports r/Rate.sol ../r/Rate.sol
         a/node_modules/r links r
         r/Rate.sol is right",
        // A circle of links ends.
        "src/C.sol imports r/Rate.sol
         foundry.toml holds [profile.default]
         lib/again links .
         node_modules/r/Rate.sol is right",
    ]);
}

#[test]
fn what_cannot_be_found_gets_advice() {
    check(&[
        layout("C.sol imports https://github.com/a/b/Rate.sol")
            .fails(2, &["C.sol:1", "a URL", "[packages]"]),
        layout("C.sol imports @a/b@4.9.3/Rate.sol").fails(2, &["`@a/b/Rate.sol`", "= \"4.9.3\""]),
        layout(
            "C.sol imports r/Rate.sol
             remappings.txt holds a/=b/; r/=lib/gone/
             node_modules/r/Rate.sol is wrong",
        )
        .fails(2, &["remappings.txt:2 remaps it to", "lib/gone/Rate.sol"]),
        layout("C.sol imports r/Rate.sol\nremappings.txt holds a/=b/; r/")
            .fails(2, &["remappings.txt:2: `r/` is not a remapping"]),
        layout("C.sol imports r/Rate.sol\nfoundry.toml holds [profile.default]; libs = 3")
            .fails(2, &["foundry.toml:2: "]),
        layout(
            "C.sol imports r/Rate.sol\nfoundry.toml holds [profile.default]; extends = 'gone.toml'",
        )
        .fails(2, &["foundry.toml: cannot read", "gone.toml"]),
        layout(
            "C.sol imports fees/Fees.sol
             node_modules/fees/Fees.sol imports r/Rate.sol
             node_modules/fees/node_modules/r/Other.sol is right
             node_modules/r/Rate.sol is wrong",
        )
        .fails(2, &["Fees.sol:1", "fees/node_modules/r/Rate.sol"]),
    ]);
}
