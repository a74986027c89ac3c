/// Of `String`. In UTF-8, a text can only match at the start of a character, so bytes tell.
#[prisma::dapp]
pub mod text {
    impl String {
        pub fn is_ascii(&self) -> bool { self.bytes().all(|byte| byte < 128) }
        pub fn to_ascii_lowercase(&self) -> String { self.as_bytes().to_ascii_lowercase() as String }
        pub fn to_ascii_uppercase(&self) -> String { self.as_bytes().to_ascii_uppercase() as String }
        pub fn eq_ignore_ascii_case(&self, other: &str) -> bool { self.as_bytes().eq_ignore_ascii_case(other.as_bytes()) }

        pub fn trim_ascii(&self) -> &str {
            let bytes = self.as_bytes();
            let (mut start, mut end): (usize, usize) = (0, bytes.len());
            while start < end && bytes[start].is_ascii_whitespace() { start += 1; }
            while start < end && bytes[end - 1].is_ascii_whitespace() { end -= 1; }
            bytes[start..end] as String
        }

        pub fn repeat(&self, times: usize) -> String {
            let mut all = String::new();
            for _ in 0..times { all.push_str(self); }
            all
        }

        pub fn strip_prefix(&self, start: &str) -> Option<&str> {
            self.starts_with(start).then(|| self.as_bytes()[start.len()..] as String)
        }

        pub fn strip_suffix(&self, end: &str) -> Option<&str> {
            self.ends_with(end).then(|| self.as_bytes()[..self.len() - end.len()] as String)
        }

        pub fn split_once(&self, between: &str) -> Option<(&str, &str)> {
            let (at, bytes) = (self.find(between)?, self.as_bytes());
            Some((bytes[..at] as String, bytes[at + between.len()..] as String))
        }

        pub fn split(&self, between: &str) -> impl Iterator<Item = &str> {
            let (text, between) = (self.as_bytes(), between.as_bytes());
            let (length, width): (U256, U256) = (text.len(), between.len());
            let mut start: U256 = 0;
            (U256::ZERO..).take_while(|at| *at <= length + 1).filter_map(|at| {
                let is_end = at > length
                    || start <= at && at + width <= length && (0..width).all(|it| text[at + it] == between[it])
                        && (width > 0 || at == length || text[at] & 0xc0 != 0x80);
                is_end.then(|| text[std::mem::replace(&mut start, at + width)..at.min(length)] as String)
            })
        }

        pub fn replace(&self, old: &str, new: &str) -> String {
            self.split(old).reduce(|all, part| format!("{all}{new}{part}")).unwrap_or_default()
        }

        pub fn from_utf8(bytes: &[u8]) -> Result<String, ()> {
            let bytes: &[u8] = bytes;
            // How many bytes the character still lacks, and the range of the next.
            let (mut left, mut low, mut high): (u8, u8, u8) = (0, 0, 0);
            for byte in bytes {
                (left, low, high) = match byte {
                    _ if left > 0 && (byte < low || byte > high) => return Err(()),
                    _ if left > 0 => (left - 1, 0x80, 0xbf),
                    0x00..=0x7f => continue,
                    0xc2..=0xdf => (1, 0x80, 0xbf),
                    0xe0 => (2, 0xa0, 0xbf),
                    0xed => (2, 0x80, 0x9f),
                    0xe1..=0xef => (2, 0x80, 0xbf),
                    0xf0 => (3, 0x90, 0xbf),
                    0xf1..=0xf3 => (3, 0x80, 0xbf),
                    0xf4 => (3, 0x80, 0x8f),
                    _ => return Err(()),
                };
            }
            if left == 0 { Ok(bytes as String) } else { Err(()) }
        }
    }

    impl [u8] {
        pub fn is_ascii(&self) -> bool { self.iter().all(|byte| *byte < 128) }
        pub fn to_ascii_lowercase(&self) -> Bytes { self.iter().map(|it| it.to_ascii_lowercase()).collect() }
        pub fn to_ascii_uppercase(&self) -> Bytes { self.iter().map(|it| it.to_ascii_uppercase()).collect() }

        pub fn eq_ignore_ascii_case(&self, other: &[u8]) -> bool {
            self.len() == other.len() && self.iter().zip(other).all(|(a, b)| a.eq_ignore_ascii_case(b))
        }
    }

    impl u8 {
        pub fn eq_ignore_ascii_case(&self, other: &u8) -> bool { self.to_ascii_lowercase() == other.to_ascii_lowercase() }
    }
}
