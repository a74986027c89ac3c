//! `--fuzz` finds differences that no scenario shows, and shrinks them to scenarios that do.

use crate::project::{Project, Run};

const VAULT: &str = r#"
contract Vault {
    address private immutable owner = msg.sender;
    uint256 private immutable opens = block.timestamp + 3 days;
    mapping(address => uint256) public saved;
    bytes public note;
    bool private closed;

    function save() external payable {
        require(!closed, "closed");
        saved[msg.sender] += msg.value;
    }

    function give(address to, uint256 amount) external {
        require(amount <= saved[msg.sender], "much");
        saved[msg.sender] -= amount;
        saved[to] += amount;
    }

    function close(bytes calldata text, int16 mood) external {
        require(msg.sender == owner, "owner");
        require(block.timestamp >= opens, "early");
        require(mood > -100, "mood");
        note = text;
        closed = true;
    }
}"#;

const VAULT_IN_PRISMA: &str = r#"
#[prisma::dapp]
pub mod vault {
    pub struct Vault {
        #[co] owner: Address,
        #[co] opens: U256,
        #[cross] saved: Map<Address, U256>,
        #[cross] note: Bytes,
        #[co] closed: bool,
    }

    #[co]
    impl Vault {
        fn init(&mut self) {
            (self.owner, self.opens) = (sender(), now() + 259_200);
        }

        #[cross] #[payable]
        fn save(&mut self) {
            require(!self.closed, "closed");
            self.saved[sender()] += value();
        }

        #[cross]
        fn give(&mut self, to: Address, amount: U256) {
            require(amount <= self.saved[sender()], "much");
            self.saved[sender()] -= amount;
            self.saved[to] += amount;
        }

        #[cross]
        fn close(&mut self, text: Bytes, mood: i16) {
            require(sender() == self.owner, "owner");
            require(now() >= self.opens, "early");
            require(mood > -100, "mood");
            self.note = text;
            self.closed = true;
        }
    }
}"#;

const SCENARIO: &str = r#"
[[scenario]]
name = "plain"
steps = [
  { from = "alice", deploy = [] },
  { from = "bob", call = "save", value = 100 },
  { from = "bob", call = "give", args = ["@carol", 30] },
  { wait = "1 weeks" },
  { from = "alice", call = "close", args = ["0x01", 1] },
]
"#;

/// Each passes the scenario. The last column is in the shrunk one.
const FAULTS: [(&str, &str, &str); 11] = [
    (
        "msg.sender == owner",
        "msg.sender == owner || uint160(msg.sender) == 7 ** 50",
        "from = \"0x",
    ),
    ("msg.sender == owner", "true", "call = \"close\""),
    (">= opens", "> opens", "{ wait = 259200 }"),
    ("amount <= saved", "amount < saved", "call = \"give\""),
    (
        "+= msg.value",
        "+= uint96(msg.value)",
        "value = \"79228162514264337593543950336\"",
    ),
    ("mood > -100", "mood >= -100", "-100]"),
    ("closed = true", "closed = false", "call = \"save\""),
    (
        "note = text",
        "note = text[:text.length > 32 ? 32 : text.length]",
        "call = \"close\"",
    ),
    (
        "saved[to] +=",
        "if (to != msg.sender) saved[to] +=",
        "view = \"saved\"",
    ),
    (
        "saved[to] +=",
        "require(to != address(0)); saved[to] +=",
        "0x0000000000000000000000000000000000000000",
    ),
    (
        "note = text",
        "require(int256(mood) + 7 != 12_352); note = text",
        "12345]",
    ),
];

fn write(project: &Project, name: &str, baseline: &str, keys: &str) {
    let keys = format!("name = '{name}'\nprisma = 'vault.rs'\nsolidity = 'Vault.sol'\n{keys}");
    project
        .write(&format!("{name}/study.toml"), keys + SCENARIO)
        .write(&format!("{name}/vault.rs"), VAULT_IN_PRISMA)
        .write(&format!("{name}/Vault.sol"), baseline);
}

fn scenario_of(run: &Run, study: &str) -> String {
    let start = format!("study `{study}`, generated transaction");
    let (_, after) =
        (run.said.split_once(&start)).unwrap_or_else(|| panic!("{study}: {}", run.said));
    let scenario = &after[after.find("[[scenario]]").unwrap()..];
    scenario[..scenario.find("\n]").unwrap() + 2].into()
}

#[test]
fn each_planted_fault_is_shrunk_to_a_scenario_that_shows_it() {
    let project = Project::empty();
    let mut arguments = String::from("--profile legacy --variants prisma-evm");
    for (index, (right, wrong, _)) in FAULTS.iter().enumerate() {
        write(
            &project,
            &format!("f{index}"),
            &VAULT.replace(right, wrong),
            "",
        );
        arguments += &format!(" --study f{index}");
    }
    let fuzzed = project
        .run(&format!("{arguments} --fuzz 5000"))
        .ends(1, &[]);
    for (index, (_, _, shown)) in FAULTS.iter().enumerate() {
        let scenario = scenario_of(&fuzzed, &format!("f{index}"));
        assert!(
            scenario.contains(shown) && scenario.lines().count() <= 4 + 6,
            "{scenario}"
        );
        let manifest = format!("f{index}/study.toml");
        project.write(&manifest, project.read(&manifest) + &scenario);
    }
    let pasted = project.run(&arguments).ends(1, &[]).said;
    let errors = pasted.lines().filter(|line| line.starts_with("error"));
    let shown = errors.filter(|it| it.contains("`found with seed 0`") && it.contains("disagree"));
    assert_eq!(shown.count(), FAULTS.len(), "{pasted}");
}

#[test]
fn a_seed_decides_the_transactions() {
    let project = Project::empty();
    write(&project, "v", &VAULT.replace(FAULTS[4].0, FAULTS[4].1), "");
    let said = |seed: u32| {
        let arguments =
            format!("--study v --profile legacy --variants prisma-evm --fuzz 5000 --seed {seed}");
        let said = project.run(&arguments).ends(1, &[]).said;
        said[said.find("error").unwrap()..].replace(&format!("seed {seed}"), "")
    };
    assert_eq!(said(1), said(1));
    assert_ne!(said(1), said(2));
}

#[test]
fn a_reference_is_left_out_beyond_its_ranges_and_where_it_offers_more() {
    let project = Project::empty();
    let narrower = [FAULTS[4], FAULTS[7], FAULTS[9]]
        .iter()
        .fold(VAULT.to_owned(), |text, (right, wrong, _)| {
            text.replace(right, wrong)
        })
        .replace("amount) external", "amount) external payable")
        .replace(
            "bool private closed;",
            "bool private closed; receive() external payable {}",
        );
    project.write("Theirs.sol", narrower);
    let ranges = "value = 'uint96'\n'*.to' = '1..'\nclose.text.length = '..=32'";
    let run = |baseline: &str, ranges: &str, count: u32| {
        let keys = format!("references.theirs = '../Theirs.sol'\n[ranges.theirs]\n{ranges}");
        write(&project, "v", baseline, &keys);
        let arguments = "--study v --profile legacy --variants prisma-evm,theirs --fuzz";
        project.run(&format!("{arguments} {count}"))
    };
    run(VAULT, ranges, 600).ends(0, &["agree on 600 generated transactions"]);
    run(VAULT, &ranges.replace("..=32", "..=64"), 5000).ends(1, &["theirs: "]);
    // The others are still compared there.
    run(&VAULT.replace(FAULTS[4].0, FAULTS[4].1), ranges, 5000).ends(1, &["prisma-evm: "]);
    run(VAULT, "'give.amout' = 'uint8'", 1).ends(2, &["study.toml:6", "did you mean `amount`?"]);
    run(VAULT, "value = 'small'", 1).ends(2, &["study.toml:6", "not a range"]);
}

/// With `CREATE2`, each variant's jars land at other addresses.
const FACTORY: &str = "
    contract Jar {
        uint256 public held;
        function add(uint256 amount) external { held += amount; }
        function take(uint256 amount) external { require(amount <= held); held -= amount; }
    }
    contract Factory {
        event Made(Jar jar);
        mapping(Jar => uint256) public number;
        Jar public last;
        function make(uint8 salt) external { emit Made(last = new Jar{salt: bytes32(uint256(salt))}()); }
        function mark(Jar jar) external { require(jar == last); number[jar] += 1; }
    }";

#[test]
fn children_are_called_at_each_variants_own_address() {
    let project = Project::empty();
    let study = r#"name = "jars"
        solidity = "Ours.sol:Factory"
        references.theirs = { solidity = "Theirs.sol:Factory", optimizer_runs = 0 }
        [[scenario]]
        name = "one"
        steps = [
          { from = "a", deploy = [] },
          { from = "a", call = "make", args = [1], creates = { jar = "Ours.sol:Jar" } },
          { from = "a", to = "jar", call = "add", args = [5] },
        ]
    "#;
    project
        .write("study.toml", study)
        .write("Ours.sol", FACTORY);
    let run = |theirs: &str, more: &str| {
        let arguments = format!("--study . --profile legacy --variants theirs {more}");
        project.write("Theirs.sol", theirs).run(&arguments)
    };
    run(FACTORY, "--fuzz 500").ends(0, &["agree on 500"]);
    let faulty = FACTORY.replace("amount <= held", "amount < held");
    let found = scenario_of(&run(&faulty, "--fuzz 3000").ends(1, &[]), "jars");
    assert!(found.contains(r#"to = "child1", call = "take""#), "{found}");
    project.write("study.toml", format!("{study}{found}"));
    run(&faulty, "").ends(1, &["`found with seed 0`", "disagree"]);
}
