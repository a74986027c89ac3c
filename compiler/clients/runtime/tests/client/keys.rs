//! Keys from hex and from keystores.

use prisma::Key;
use prisma::prelude::*;
use tempfile::NamedTempFile;

fn open(text: &str, password: &str) -> Result<Key> {
    let file = NamedTempFile::new().unwrap();
    std::fs::write(&file, text).unwrap();
    Key::from_keystore(&file, password)
}

/// The key of "alice" under the password "open sesame", with a scrypt cost that suits a test.
const KEYSTORE: &str = include_str!("../state/keystore.json");

#[test]
fn a_keystore_opens_with_its_password_alone() -> Result {
    assert_eq!(
        open(KEYSTORE, "open sesame")?.address(),
        Key::named("alice").address()
    );
    let error = open(KEYSTORE, "open barley").unwrap_err().to_string();
    assert!(error.ends_with("wrong password"), "{error}");
    Ok(())
}

#[test]
fn a_damaged_keystore_is_an_error_and_no_panic() {
    let damages = [
        ("\"dklen\":32", "\"dklen\":8"),
        ("\"n\":16", "\"n\":2147483648"),
        ("\"iv\":\"", "\"iv\":\"00"),
    ];
    for (whole, damaged) in damages {
        let error = open(&KEYSTORE.replace(whole, damaged), "open sesame").unwrap_err();
        assert!(
            error.to_string().ends_with("not a version 3 keystore"),
            "{error}"
        );
    }
}

#[test]
fn no_message_shows_a_key() -> Result {
    let hex = keccak256("alice").to_string();
    let key = Key::from_hex(&format!("{hex}\n"))?;
    assert_eq!(key.address(), Key::named("alice").address());
    let messages = [
        format!("{key:?}"),
        Key::from_hex(&hex[..65]).unwrap_err().to_string(),
        open(&format!("\"{hex}\""), "").unwrap_err().to_string(),
    ];
    assert!(
        messages
            .iter()
            .all(|message| !message.contains(&hex[2..10]))
    );
    Ok(())
}
