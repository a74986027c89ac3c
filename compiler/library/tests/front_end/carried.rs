//! The methods that the compiler carries as source.

use crate::{check, dapp};
use prisma_ir::Code;

#[test]
fn a_program_that_calls_none_has_none_parsed() {
    let items = "
        #[co] #[derive(Clone, Default, PartialEq)] struct Node { root: u8 }
        #[cross] fn log(bit: Option<u8>) -> u8 { bit.map(|it| it + 1).unwrap_or(0) }
        #[cl] fn play() -> Result { Ok(()) }";
    assert_eq!(check(&dapp(items)).unwrap().sources().len(), 1);
}

#[test]
fn their_code_has_the_position_of_the_call() {
    let contract = check(&dapp(
        "#[cross] fn depth(n: u64) -> u32 {\nn.next_power_of_two().ilog2()\n}",
    ))
    .unwrap();
    let mut places = Vec::new();
    for function in &contract.program().functions {
        function.body.each_expr(|it| places.extend(it.loc.frames()));
        function
            .body
            .each_stmt(|it| places.extend(it.loc().into_iter().flat_map(|it| it.frames())));
    }
    assert!(places.len() > 20);
    assert!(
        places.iter().all(|it| it.file == 0 && it.start.line <= 5),
        "{places:?}"
    );
}
