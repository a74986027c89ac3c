// Rust gives 1043924573. Strings are joined and changed.
#[prisma::dapp]
pub mod app {
    #[co] fn hash(text: &str) -> u64 { text.bytes().fold(1, |all, it| (all * 31 + it as u64) % 1_000_000_007) }
    pub struct App { #[co] name: String }
    #[co]
    impl App {
        #[cross]
        fn answer(&mut self) -> u64 {
            let mut text = String::from("Ab") + "-" + &7u8.to_string();
            text += "é";
            text.push('ß');
            self.name += &text.to_ascii_uppercase();
            self.name.push('!');
            assert!(text.eq_ignore_ascii_case("aB-7éß") && !text.eq_ignore_ascii_case("ab-7Éß") && !text.is_ascii() && "a".is_ascii());
            let joined: String = ["x", "yz"].iter().map(|it| it.replace('z', "--")).collect();
            assert!(joined == "xy--" && "aé".replace("", ".") == ".a.é." && "aaa".replace("aa", "b") == "ba");
            assert!(b"aB".eq_ignore_ascii_case(b"Ab") && 'a' as u8 == 97 && '€' as u32 == 8364);
            hash(&self.name) + hash(&text.to_ascii_lowercase().repeat(2)) + hash(" a b\n".trim_ascii())
        }
    }
}

// Rust gives 729115004. They are searched and split.
#[prisma::dapp]
pub mod app {
    #[co] fn hash(text: &str) -> u64 { text.bytes().fold(1, |all, it| (all * 31 + it as u64) % 1_000_000_007) }
    pub struct App {}
    #[cross]
    fn answer() -> u64 {
        let text = "a,é,,bc,";
        assert!(text.contains("é,") && text.contains(',') && text.contains("") && !text.contains("cb") && !"a".contains("ab"));
        assert!(text.starts_with('a') && text.find("bc") == Some(6) && text.strip_prefix('b').is_none());
        let (key, rest) = text.split_once(',').unwrap();
        let mut total = hash(key) + hash(rest.strip_suffix(",").unwrap()) + hash(text.strip_prefix("a,").unwrap());
        for between in [",", ",,", "", "x", text] {
            for part in text.split(between) { total = (total * 31 + hash(part)) % 1_000_000_007; }
        }
        total + "aaa".split("aa").count() as u64 + "".split(',').count() as u64
    }
}

// Rust gives 4720501. `from_utf8` takes only UTF-8.
#[prisma::dapp]
pub mod app {
    pub struct App {}
    #[cross]
    fn answer() -> u64 {
        let mut total = 0;
        for first in [0x7f, 0x80, 0xc1, 0xc2, 0xe0, 0xe1, 0xed, 0xf0, 0xf1, 0xf4, 0xf5] {
            for second in [0x7f, 0x80, 0x8f, 0x90, 0x9f, 0xa0, 0xbf, 0xc0] {
                for length in 1..=4 {
                    let bytes: [u8; 4] = [first, second, 0x80, 0xbf];
                    let size = String::from_utf8(bytes[..length].to_vec()).map_or(0, |it| it.len() as u64);
                    total = (total * 31 + size) % 1_000_000_007;
                }
            }
        }
        total
    }
}
