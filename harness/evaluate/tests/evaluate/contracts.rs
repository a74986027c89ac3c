//! Which contract is measured, by which solc, and whether its ABI is the program's.

use crate::cases::{ADD, ADD_IN_PRISMA, Case, check, check_with, solidity};

#[test]
fn any_contract_or_library_of_a_file_can_be_chosen() {
    let two = solidity(ADD) + "abstract contract Base {} contract Last {}";
    let chosen = |name: &str| Case {
        keys: format!("solidity = \"Counter.sol:{name}\""),
        ..Case::new().baseline(&two)
    };
    let linked =
        "library Rate { function twice(uint n) external pure returns (uint) { return 2 * n; } }"
            .to_owned()
            + &solidity("function add(uint256 amount) external { total += Rate.twice(amount); }");
    let linked = Case::new().baseline(&linked);
    check(&[
        chosen("Counter").keys("references.theirs = \"Counter.sol:Counter\""),
        chosen("Countr").fails(2, &["study.toml:3", "`Countr`", "did you mean `Counter`?"]),
        chosen("Base").fails(2, &["`Base` that can be deployed"]),
        linked.clone().keys("helpers.rate = \"Counter.sol:Rate\""),
        linked.fails(2, &["Counter.sol:Rate\" to [helpers]"]),
    ]);
}

#[test]
fn a_pragma_gets_its_solc() {
    let pinned = |pragma: &str| format!("pragma solidity {pragma};\n{}", solidity(ADD));
    let importing =
        |pragma| Case::new().baseline(&format!("import './Old.sol';\n{}", pinned(pragma)));
    let cases = [
        Case::new().baseline(&pinned("^0.7.0")),
        importing(">=0.6").file("Old.sol", "pragma solidity >=0.5.0 <0.8.0;"),
        importing("^0.8.0")
            .file("Old.sol", "pragma solidity =0.7.6;")
            .fails(
                2,
                &[
                    "Counter.sol:2: pragma solidity ^0.8.0",
                    "Old.sol:1: pragma solidity =0.7.6",
                ],
            ),
        (Case::new().baseline(&pinned("0.7.6").replace("amount *", "amout *")))
            .fails(2, &["solc 0.7.6", "case3/Counter.sol:2"]),
    ];
    for variants in &check_with(&cases, "current", &["prisma-evm".into()])[..2] {
        let solc = variants[0].solc_version.as_ref().unwrap();
        assert!(
            solc.starts_with("0.7.6+") && solc.contains("for istanbul"),
            "{solc}"
        );
        assert_eq!(variants[1].solc_version, None);
    }
}

#[test]
fn an_oversize_contract_is_refused_with_its_size() {
    let text: String = (10_000..15_000).map(|n| n.to_string()).collect();
    let members = format!(
        "{ADD} function text() external pure returns (string memory) {{ return '{text}'; }}"
    );
    let case = Case::new().baseline(&solidity(&members));
    check_with(
        std::slice::from_ref(&case),
        "amsterdam",
        &["prisma-evm".into()],
    );
    check(&[case.fails(2, &["Counter.sol: `Counter` has 25", "limit of 24576"])]);
}

#[test]
fn ether_and_unknown_calls_are_part_of_the_abi() {
    let mut cases = Vec::new();
    for (in_solidity, in_prisma, named) in [
        (
            "constructor() payable {}",
            "#[payable] fn init(&mut self) {}",
            "a payable constructor",
        ),
        (
            "receive() external payable {}",
            "#[cross] #[payable] fn receive(&mut self) {}",
            "`receive`",
        ),
        (
            "fallback() external {}",
            "#[cross] #[abi(fallback)] fn rest(&mut self) -> Bytes { Bytes::new() }",
            "`fallback`",
        ),
    ] {
        let (in_solidity, in_prisma) = (
            format!("{ADD} {in_solidity}"),
            format!("{ADD_IN_PRISMA} {in_prisma}"),
        );
        cases.extend([
            Case::new().members(&in_solidity, &in_prisma),
            Case::new()
                .members(&in_solidity, ADD_IN_PRISMA)
                .fails(2, &["handwritten has", named]),
            Case::new()
                .members(ADD, &in_prisma)
                .fails(2, &["prisma-evm has", named]),
            Case::new()
                .file("More.sol", &solidity(&in_solidity))
                .keys("references.theirs = 'More.sol'"),
            (Case::new().members(&in_solidity, &in_prisma))
                .file("Less.sol", &solidity(ADD))
                .keys("references.theirs = 'Less.sol'")
                .fails(2, &["theirs", named]),
        ]);
    }
    let payable = ["a payable `add(uint256)`"];
    cases.extend([
        Case::new()
            .members(&ADD.replace("external", "external payable"), ADD_IN_PRISMA)
            .fails(2, &payable),
        Case::new()
            .members(ADD, &format!("#[payable] {ADD_IN_PRISMA}"))
            .fails(2, &payable),
    ]);
    check(&cases);
}

#[test]
fn wide_signatures_and_unusual_names_work_in_all_variants() {
    let eleven =
        |each: &str| Vec::from_iter((1..=11).map(|n| each.replace('$', &n.to_string()))).join(", ");
    let wide = Case::new()
        .members(
            &format!(
                "function add(uint256 first, {}) external {{ total = first; }}",
                eleven("uint8")
            ),
            &format!(
                "#[cross] fn add(&mut self, first: U256, {}) {{ self.total = first; }}",
                eleven("_n$: u8")
            ),
        )
        .steps(&format!(
            "{{ from = 'a', call = 'add', args = [7, {}] }}, {{ view = 'total', returns = [7] }}",
            eleven("$")
        ));
    let nested = Case::new()
        .members(
            "function add(uint256[][][][][] calldata all) external { total = all[0][0][0][0][1]; }",
            "#[cross] fn add(&mut self, all: Vec<Vec<Vec<Vec<Vec<U256>>>>>) { self.total = all[0][0][0][0][1]; }",
        )
        .steps("{ from = 'a', call = 'add', args = [[[[[[3, 4]]]]]] }, { view = 'total', returns = [4] }");
    let names = Case::new()
        .members(
            "uint8 public constant MAX_OWNERS = 3; function setURI(uint256 id) external { total = id; }",
            "#[cross] fn MAX_OWNERS(&self) -> u8 { 3 }
             #[cross] #[abi(name = \"setURI\")] fn set_uri(&mut self, id: U256) { self.total = id; }",
        )
        .steps("{ from = 'a', call = 'setURI', args = [7] }, { view = 'MAX_OWNERS', returns = [3] }");
    let cases = [wide, nested, names];
    for profile in ["current", "legacy"] {
        assert!(
            check_with(&cases, profile, &[])
                .iter()
                .all(|all| all.len() == 3)
        );
    }
}
