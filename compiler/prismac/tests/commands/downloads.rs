//! A registry that serves something else in place of Z3.

use crate::{GAME, folder_with};
use serde_json::json;
use std::io::{BufRead, BufReader, Write};
use std::net::TcpListener;
use std::process::Command;
use std::{fs, thread};

/// An npm registry on this machine. It has `tarball` for Z3 and its dependencies, and states no hash.
fn registry(tarball: Vec<u8>) -> String {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let url = format!("http://{}", listener.local_addr().unwrap());
    let lock = prisma_tools::npm::lock_file("z3-solver@5.2.0").unwrap();
    let lock: serde_json::Value = serde_json::from_str(lock).unwrap();
    let dist = json!({ "tarball": format!("{url}/forged.tgz") });
    thread::spawn(move || {
        for mut stream in listener.incoming().flatten() {
            let lines = BufReader::new(&stream).lines().map_while(Result::ok);
            let head: Vec<String> = lines.take_while(|line| !line.is_empty()).collect();
            let Some(name) = head.first().and_then(|line| line.split(['/', ' ']).nth(2)) else {
                continue;
            };
            let body = match lock["packages"][format!("node_modules/{name}")]["version"].as_str() {
                Some(version) => {
                    let release = json!({ "name": name, "version": version, "dist": dist });
                    let listing = json!({ "name": name, "versions": { version: release } });
                    listing.to_string().into_bytes()
                }
                None => tarball.clone(),
            };
            let head = format!(
                "HTTP/1.1 200 OK\r\nConnection: close\r\nContent-Length: {}\r\n\r\n",
                body.len()
            );
            let _ = stream.write_all(&[head.as_bytes(), &body].concat());
        }
    });
    url
}

#[test]
fn a_download_with_another_hash_is_refused() {
    let folder = folder_with(&[
        ("game.rs", GAME.as_bytes()),
        ("z3_solver-5.5.0.0-py3-none-any.whl", b"forged"),
        (
            "package.json",
            br#"{ "name": "forged", "version": "1.0.0" }"#,
        ),
    ]);
    let run = |command: &mut Command| {
        let command = command.current_dir(&folder);
        command.env("npm_config_cache", folder.path().join("npm"));
        command.env("npm_config_update_notifier", "false");
        command.output().unwrap()
    };
    assert!(run(Command::new("npm").arg("pack")).status.success());
    let tarball = fs::read(folder.path().join("forged-1.0.0.tgz")).unwrap();

    let output = run(Command::new(env!("CARGO_BIN_EXE_prismac"))
        .args(["prove", "game.rs"])
        .env("PRISMA_CACHE_DIR", "cache")
        .env("PIP_NO_INDEX", "1")
        .env("PIP_FIND_LINKS", ".")
        .env("npm_config_fetch_retries", "0")
        .env("npm_config_noproxy", "127.0.0.1")
        .env("npm_config_registry", registry(tarball))
        .env_remove("NPM_CONFIG_REGISTRY"));
    let said = String::from_utf8(output.stderr).unwrap();
    assert_eq!(output.status.code(), Some(2), "{said}");
    for refusal in ["DO NOT MATCH THE HASHES", "EINTEGRITY"] {
        assert!(said.contains(refusal), "{said}");
    }
    for package in ["PyPI/z3-solver==5.5.0.0", "npm/z3-solver@5.2.0"] {
        assert!(!folder.path().join("cache").join(package).exists());
    }
}
