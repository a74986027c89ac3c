use prisma_compiler::decode_text;

const TEXT: &str = "// größer ✓ \u{fffd}\nmod a {}\n";

fn utf16(text: &str, bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(bytes).collect()
}

#[test]
fn files_as_editors_save_them_decode_alike() {
    let marked = format!("\u{feff}{TEXT}");
    for bytes in [
        marked.clone().into_bytes(),
        TEXT.replace('\n', "\r\n").into_bytes(),
        TEXT.replace('\n', "\r").into_bytes(),
        utf16(&marked, u16::to_le_bytes),
        utf16(&marked, u16::to_be_bytes),
    ] {
        assert_eq!(decode_text(&bytes).unwrap(), TEXT);
    }
}

#[test]
fn other_encodings_are_named_as_the_cause() {
    for (bytes, line) in [
        (&b"a\n// gr\xf6\xdfer"[..], 2),
        (b"a\r\n\r// gr\xf6\xdfer", 3),
        (b"\xff\xfea\0\n\0\x00\xd8", 2),
        (b"\xff\xfea\0b", 1),
        (b"\xff\xfe\0\0a\0\0\0", 1),
        (&utf16("mod a {}", u16::to_le_bytes), 1),
        (&utf16("mod a {}", u16::to_be_bytes), 1),
    ] {
        let cause = format!("line {line}: the file's encoding is neither UTF-8 nor");
        let message = decode_text(bytes).unwrap_err().to_string();
        assert!(message.starts_with(&cause), "{message}");
    }
}

#[test]
fn an_error_is_marked_at_its_place_after_wide_letters() {
    let errors = crate::check(&crate::dapp("#[co] fn größe() -> u8 { \"✓\"; 256 }")).unwrap_err();
    assert!(errors.to_string().contains("game.rs:4:31"), "{errors}");
}
