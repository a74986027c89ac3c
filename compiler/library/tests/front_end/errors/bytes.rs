#[prisma::dapp]
mod bytes {
    pub struct Game {}
    #[co] impl Game {
        fn too_long(id: FixedBytes<33>) {}
        fn without_length(id: FixedBytes) {}
        fn odd_width(number: U12) {}
        fn odd_digits() { fixed_bytes!("0x123"); }
        fn other_width(id: FixedBytes<4>) -> U256 { id as U256 }
        fn bare_number() -> FixedBytes<4> { 0x01ffc9a7 }
        fn sliced_text(text: String) { text[..2]; }
        fn assigned_slice(mut data: Bytes) { data[..2] = b"ab"; }
        fn two_types(data: Bytes) { abi_decode::<u8, u8>(data); }
        fn no_type(data: Bytes) { abi_decode(data); }
        fn no_template(text: String) { format!(text); }
        fn hexadecimal(number: u8) { format!("{number:x}"); }
        fn unmatched() { format!("{"); }
        fn too_few() { format!("{} {}", 1); }
        fn too_many() { format!("{}", 1, 2); }
        fn unknown() { format!("{nothing}"); }
        fn not_text(who: Address) { format!("{who}"); }
    }
}
