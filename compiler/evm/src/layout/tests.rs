use super::{Home, Layout, Shape};
use crate::tests::contract;
use prisma_fork::Fork;

/// Where each field lives.
fn homes(fields: &str, functions: &str) -> Vec<String> {
    let layout = Layout::new(&mut contract(fields, functions), Fork::Osaka);
    let describe = |home: &Home| match home {
        Home::Storage(member, _) => {
            let size = member.shape.size();
            let bits = 256 * size.full + size.tail;
            format!("{bits} bits at {}.{}", member.slot, member.bit)
        }
        other => format!("{other:?}"),
    };
    layout.homes.iter().map(describe).collect()
}

fn shape(ty: &str, path: &str) -> Shape {
    let setter = format!("#[cross] fn set(&mut self) {{ self.it{path} = true; }}");
    let mut contract = contract(&format!("#[co] it: {ty}"), &setter);
    match &Layout::new(&mut contract, Fork::Osaka).homes[0] {
        Home::Storage(member, _) => (*member.shape).clone(),
        other => panic!("it is {other:?}"),
    }
}

#[test]
fn fields_that_deployed_code_never_writes_are_in_the_code() {
    let fields = "#[cross] unset: u8, #[cross] owner: Address, #[cross] end: U256,
                  #[cross] pair: [Address; 2], #[cross] name: String";
    let init = "fn init(&mut self, pair: [Address; 2], name: String) {
        (self.owner, self.end, self.pair, self.name) = (sender(), now() + 60, pair, name);
    }";
    let expected = [
        "Zero",
        "Immutable(20)",
        "Immutable(9)",
        "Table(0)",
        "32 bits at 0.0",
    ];
    assert_eq!(homes(fields, init), expected);
}

#[test]
fn integers_take_the_bits_that_their_assignments_need() {
    let fields = "#[cross] board: [u8; 200], #[cross] turn: u8, #[cross] moves: u16";
    let play = "#[cross] fn play(&mut self, cell: u8) {
        self.board[cell] = self.turn + 1;
        self.turn = (self.turn + 1) % 3;
        self.moves += 1;
    }";
    let expected = ["400 bits at 0.0", "2 bits at 1.144", "16 bits at 1.146"];
    assert_eq!(homes(fields, play), expected);
}

#[test]
fn a_counter_takes_the_bits_that_gas_can_pay_for() {
    let fields = "#[cross] count: U256, #[cross] shifted: I256";
    let step =
        "#[cross] fn up(&mut self) { self.count += 1; self.shifted = self.shifted << 1u8 ^ 1; }
                #[cross] fn down(&mut self) { self.count -= 1; }";
    assert_eq!(homes(fields, step), ["64 bits at 0.0", "256 bits at 1.0"]);
}

#[test]
fn neighbouring_numbers_share_a_slot_of_a_map() {
    assert!(matches!(
        shape("Map<U256, bool>", "[0]"),
        Shape::Paged(8, _)
    ));
    assert!(matches!(
        shape("Map<u8, (bool, Address)>", "[0].0"),
        Shape::Direct(8, _)
    ));
    assert!(matches!(
        shape("Map<Address, bool>", "[sender()]"),
        Shape::Direct(160, _)
    ));
}

#[test]
fn fields_share_a_slot_with_those_that_are_written_with_them() {
    let fields = "#[co] a: Address, #[co] b: Address, #[co] with_b: u64, #[co] with_a: u64";
    let setters = "#[cross] fn first(&mut self, n: u64) { self.a = sender(); self.with_a = n; }
                   #[cross] fn second(&mut self, n: u64) { self.b = sender(); self.with_b = n; }";
    let expected = [
        "160 bits at 0.64",
        "160 bits at 1.64",
        "64 bits at 1.0",
        "64 bits at 0.0",
    ];
    assert_eq!(homes(fields, setters), expected);
}

#[test]
fn short_bytes_share_the_slot_of_their_length() {
    let Shape::Record(members, _) = shape("(bool, Bytes)", ".0") else {
        panic!("a tuple is a record");
    };
    assert_eq!(members[1].slot, members[0].slot);
    assert_eq!(members[1].shape.inline_elements(), Some(31));
}

#[test]
fn keys_index_a_column_only_up_to_160_bits_and_never_above_a_hash() {
    let kinds = |ty: &str, path: &str| {
        let shape = format!("{:?}", shape(ty, path));
        let kinds = shape
            .split(['(', ' '])
            .filter(|word| ["Direct", "Hashed"].contains(word));
        kinds.collect::<Vec<_>>().join(" ")
    };
    assert_eq!(
        kinds("Map<u128, Map<u32, bool>>", "[0][0]"),
        "Direct Direct"
    );
    assert_eq!(
        kinds("Map<Address, Map<u16, bool>>", "[sender()][0]"),
        "Direct Hashed"
    );
    assert_eq!(
        kinds("Map<U256, Map<u16, bool>>", "[0][0]"),
        "Hashed Hashed"
    );
}
