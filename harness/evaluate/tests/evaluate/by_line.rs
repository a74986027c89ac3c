//! Gas by source line and by field.

use std::collections::BTreeMap;

use prisma_report::{HANDWRITTEN, Outcome, PRISMA_EVM, Results, Variant};

use crate::cases::{Case, check_with};
use crate::project::{Project, QUICK};

const SOLIDITY: &str = r#"import "./Jar.sol";
contract Counter {
    uint256 public total;
    mapping(uint256 => uint256) notes;
    Jar jar;
    function add(uint256 amount) external {
        require(amount > 0, "none");
        total += amount;
        notes[amount] = amount;
    }
    function make() external {
        jar = new Jar();
        jar.fill(Twice.of_(2));
    }
    function never() external {
        total = block.timestamp;
    }
}"#;

const JAR: &str = "contract Jar {
    uint256 level;
    function fill(uint256 more) external {
        level = more;
    }
}
library Twice {
    function of_(uint256 n) external pure returns (uint256) {
        return n * 2;
    }
}";

const PRISMA: &str = r#"#[prisma::dapp] pub mod counter {
    pub struct Counter {
        #[cross] total: U256,
        #[cross] left: u8,
        #[cross] right: bool,
        #[cross] notes: Map<U256, Map<B256, (U256, U256)>>,
        #[cross] list: Vec<U256>,
    }
    #[co] impl Counter {
        #[cross] fn add(&mut self, amount: U256) {
            require(amount > 0, "none");
            self.total += amount;
            self.notes[amount][B256::ZERO].1 = amount;
            self.list.push(amount);
        }
        #[cross] fn mark(&mut self, left: u8) {
            (self.left, self.right) = (left, true);
        }
        #[cross] fn never(&mut self) {
            self.total = now();
        }
    }
}"#;

#[track_caller]
pub fn assert_all_complete(results: &str) {
    for study in Results::from_json(results).unwrap().studies {
        (study.variants.iter()).for_each(|variant| assert_complete(&study.name, variant));
    }
}

/// Each function's lines have all its gas, and at least nine tenths if it is dear.
#[track_caller]
fn assert_complete(study: &str, variant: &Variant) {
    let mut functions: BTreeMap<&str, [u64; 2]> = BTreeMap::new();
    for tx in (variant.transactions.iter()).filter(|tx| tx.outcome == Outcome::Ok) {
        let [count, gas] = functions.entry(tx.kind.label(&tx.function)).or_default();
        *count += 1;
        *gas += tx.breakdown.storage + tx.breakdown.calls_and_logs + tx.breakdown.computation;
    }
    for (function, [count, gas]) in functions {
        let sum = |has_line: bool| -> u64 {
            let lines = variant
                .lines
                .iter()
                .filter(|it| it.line.is_some() == has_line);
            lines.filter_map(|it| it.gas.get(function)).sum()
        };
        let place = format!("{study}, {function} of {}", variant.name);
        assert_eq!(sum(true) + sum(false), gas, "{place}");
        // Other people's contracts also call code that has no map.
        let is_dear = gas >= 5_000 * count && !variant.reference;
        assert!(
            !is_dear || 10 * sum(false) <= gas,
            "{place}: {} of {gas}",
            sum(false)
        );
    }
}

fn gas(variant: &Variant, function: &str, text: &str) -> u64 {
    let lines = variant.lines.iter().filter(|it| it.text == text);
    lines.filter_map(|it| it.gas.get(function)).sum()
}

fn unrun(variant: &Variant) -> Vec<&str> {
    let file = &variant.files[0];
    let lines = (1..).zip(file.text.lines());
    let unrun = lines.filter(|(number, _)| file.ran.get(number) == Some(&false));
    unrun.map(|(_, text)| text.trim()).collect()
}

#[test]
fn a_store_counts_for_its_line_in_imports_children_and_libraries_in_both_pipelines() {
    let mut case = Case::new().baseline(SOLIDITY).file("Jar.sol", JAR);
    case = case.keys("[helpers]\ntwice = \"Jar.sol:Twice\"").steps(
        r#"{ from = "a", call = "add", args = [5] }, { from = "a", call = "make" },
           { from = "a", call = "add", args = [0], reverts = "none" }"#,
    );
    for profile in ["legacy", "current", "amsterdam"] {
        let measured = check_with(&[case.clone()], profile, &[HANDWRITTEN.into()]);
        let variant = &measured[0][0];
        assert_complete(profile, variant);
        for (function, text, least) in [
            ("add", "total += amount;", 22_100),
            ("add", "notes[amount] = amount;", 22_100),
            ("make", "jar = new Jar();", 50_000),
            ("make", "level = more;", 22_100),
            ("make", "return n * 2;", 1),
        ] {
            assert!(
                gas(variant, function, text) >= least,
                "{profile}: {text}\n{:#?}",
                variant.lines
            );
        }
        let files = Vec::from_iter(variant.files.iter().map(|it| it.name.as_str()));
        assert_eq!(files, ["Counter.sol", "Jar.sol"]);
        assert_eq!(
            unrun(variant).pop(),
            Some("total = block.timestamp;"),
            "{profile}"
        );
    }
}

#[test]
fn a_proxy_and_its_implementation_both_have_lines_and_an_artifact_has_none() {
    let proxy = r#"contract Counter {
        uint256 public total;
        address immutable code = address(new Logic());
        function add(uint256) external {
            (bool done, ) = code.delegatecall(msg.data);
            require(done);
        }
    }
    contract Logic {
        uint256 total;
        function add(uint256 amount) external {
            total += amount * 2;
        }
    }"#;
    let mut case = Case::new().baseline(proxy);
    case.keys = "solidity = \"Counter.sol:Counter\"".into();
    // It stores its first argument.
    let code = r#"{"abi": [], "bytecode": "0x656004355f55005f526006601af3"}"#;
    let mut artifact = Case::new().file("a.json", code);
    artifact.keys = "solidity = \"a.json\"".into();
    let artifact = artifact.steps(r#"{ from = "a", call = "add(uint256)", args = [5] }"#);
    let measured = check_with(&[case, artifact], "legacy", &[HANDWRITTEN.into()]);
    let [proxy, artifact] = [&measured[0][0], &measured[1][0]];
    assert_complete("proxy", proxy);
    assert!(gas(proxy, "add", "total += amount * 2;") > 22_100);
    let call = gas(proxy, "add", "(bool done, ) = code.delegatecall(msg.data);");
    assert!((2_600..4_000).contains(&call), "{call}");
    assert_eq!((artifact.lines.len(), artifact.lines[0].line), (1, None));
    assert_eq!(artifact.lines[0].gas["add"], 22_108);
}

#[test]
fn prismas_storage_is_told_by_line_and_by_field() {
    let mut case = Case::new().steps(
        r#"{ from = "a", call = "add", args = [5] }, { from = "a", call = "mark", args = [1] },
           { view = "list" }"#,
    );
    (case.prisma, case.keys) = (PRISMA.into(), String::new());
    let measured = check_with(&[case], "current", &[PRISMA_EVM.into()]);
    let variant = &measured[0][0];
    assert_complete("counter", variant);
    assert!((22_100..22_200).contains(&gas(variant, "add", "self.total += amount;")));
    let fields = variant.storage.iter();
    let fields = Vec::from_iter(fields.map(|it| (&*it.function, &*it.field, it.stores, it.gas)));
    assert_eq!(
        fields,
        [
            ("add", "left + right + list", 1, 22_100),
            ("add", "list", 1, 22_100),
            ("add", "notes", 1, 22_100),
            ("add", "total", 1, 22_100),
            ("mark", "left + right + list", 1, 5_000),
        ]
    );
    let unrun = unrun(variant);
    assert!(unrun.contains(&"self.total = now();"), "{unrun:?}");
    assert!(!unrun.contains(&"#[cross] list: Vec<U256>,"), "{unrun:?}");
}

#[test]
fn the_gate_names_the_lines_that_changed_after_they_have_moved() {
    let project = Project::empty();
    let mut case = Case::new().steps(r#"{ from = "a", call = "add", args = [5] }"#);
    (case.prisma, case.keys) = (PRISMA.into(), String::new());
    case.write(&project, "s");
    project.run(QUICK).ends(0, &[]);
    let report = |name: &str| project.read(&format!("reports/partial/legacy/{name}"));
    assert!(report("lines.csv").starts_with("study,variant,function,file,line,gas\n"));
    assert!(report("lines.csv").contains("\ns,prisma-evm,add,counter.rs,12,221"));
    assert!(report("fields.csv").contains("\ns,prisma-evm,add,Counter,total,1,1,22100\n"));
    assert!(report("index.html").contains("<td>20</td><td colspan=\"2\">not run</td>"));

    project.write("before.json", report("results.json"));
    let added = "self.total += amount;\nself.notes[0][B256::ZERO].0 = 1;";
    project
        .edit("s/counter.rs", "#[co] impl", "\n\n#[co] impl")
        .edit("s/counter.rs", "self.total += amount;", added);
    let check = format!("{QUICK} --check --junit gas.xml --snapshot before.json");
    let said = project.run(&check).ends(1, &["storage +22,100"]).said;
    let rows = Vec::from_iter(
        said.lines()
            .filter(|row| row.starts_with("s  ") && row.contains(" add ")),
    );
    assert!(rows[0].contains("counter.rs:15  self.notes[0]"), "{said}");
    assert!(!said.contains("formerly"), "{said}");
    assert!(
        project
            .read("gas.xml")
            .contains("by line: counter.rs:15 +22,")
    );
}

#[test]
fn a_child_has_its_own_lines_and_fields_and_a_revert_that_is_passed_by_has_not_run() {
    let mut case = Case::new().steps(
        r#"{ from = "a", call = "make", args = [1], value = "100000000000000000000000 ether" },
           { from = "a", call = "make", args = [2], reverts = "two" }"#,
    );
    case.keys.clear();
    case.prisma = r#"#[prisma::dapp] pub mod jar {
        pub struct Jar { #[cross] level: U256 }
        #[co] impl Jar {
            fn init(&mut self) {
                self.level = now();
            }
            #[cross] fn empty(&mut self) { self.level = U256::ZERO; }
        }
    }
    #[prisma::dapp] pub mod counter {
        use super::jar;
        pub struct Counter { #[cross] bids: Map<B256, (U256, Address)> }
        #[co] impl Counter {
            #[cross] #[payable] fn make(&mut self, n: u8) {
                if n == 2 {
                    revert("two");
                }
                if n == 3 {
                    revert("three");
                }
                self.bids[B256::ZERO] = (value(), jar::Jar::deploy());
            }
            #[cross] fn drain(&mut self) { sender().transfer(balance()); }
        }
    }"#
    .into();
    let measured = check_with(&[case], "current", &[PRISMA_EVM.into()]);
    let variant = &measured[0][0];
    assert_complete("counter", variant);
    assert!(gas(variant, "make", "self.level = now();") > 22_100);
    // The large amount has spilled into a second slot.
    let fields = variant.storage.iter();
    let fields = Vec::from_iter(fields.map(|it| (&*it.contract, &*it.field, it.stores)));
    assert_eq!(fields, [("Counter", "bids", 2), ("Jar", "level", 1)]);
    let unrun = unrun(variant);
    assert!(unrun.contains(&"revert(\"three\");"), "{unrun:?}");
    assert!(!unrun.contains(&"revert(\"two\");"), "{unrun:?}");
}
