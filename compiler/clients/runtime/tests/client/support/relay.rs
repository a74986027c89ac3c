//! Stands between a client and anvil, and lets a test decide the fate of each request.

use super::anvil::{Anvil, forward};
use serde_json::{Value, json};
use std::io::{BufRead, BufReader, Read, Write};
use std::net::{TcpListener, TcpStream};

pub struct Relay {
    pub url: String,
}

pub enum Verdict {
    Forward,
    /// The node never sees it.
    LoseRequest,
    /// The node acts on it, but the client does not learn that.
    LoseAnswer,
    /// The connection stays open, and nothing comes.
    Hang,
    /// The client gets this HTTP status and body instead.
    Answer(u16, &'static str),
    /// The client gets this JSON-RPC error.
    Refuse(i64, String),
    /// The node's answer, as this changes it.
    Rewrite(fn(&mut Value)),
    /// The client is told to come back after this many seconds.
    Throttle(u64),
}

impl Relay {
    /// `judge` gets the method of each request, which is empty for a batch.
    pub fn to(anvil: &Anvil, mut judge: impl FnMut(&str) -> Verdict + Send + 'static) -> Relay {
        Relay::reading(anvil, move |request| {
            judge(request["method"].as_str().unwrap_or(""))
        })
    }

    pub fn reading(
        anvil: &Anvil,
        mut judge: impl FnMut(&Value) -> Verdict + Send + 'static,
    ) -> Relay {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let url = format!("http://{}", listener.local_addr().unwrap());
        let node = anvil.url().replace("http://", "");
        std::thread::spawn(move || {
            let mut hanging = Vec::new();
            for mut stream in listener.incoming().map_while(Result::ok) {
                let json = body_of(&stream);
                let request: Value = serde_json::from_str(&json).unwrap();
                let response = match judge(&request) {
                    Verdict::Forward => forward(&node, &json),
                    Verdict::LoseRequest => continue,
                    Verdict::LoseAnswer => {
                        forward(&node, &json);
                        continue;
                    }
                    Verdict::Hang => {
                        hanging.push(stream);
                        continue;
                    }
                    Verdict::Rewrite(change) => {
                        let response = forward(&node, &json);
                        let (_, body) = response.split_once("\r\n\r\n").unwrap();
                        let mut body = serde_json::from_str(body).unwrap();
                        change(&mut body);
                        format!("HTTP/1.1 200 OK\r\nConnection: close\r\n\r\n{body}")
                    }
                    Verdict::Answer(status, body) => {
                        format!("HTTP/1.1 {status} X\r\nConnection: close\r\n\r\n{body}")
                    }
                    Verdict::Refuse(code, message) => {
                        let error = json!({ "code": code, "message": message });
                        let body = json!({ "jsonrpc": "2.0", "id": request["id"], "error": error });
                        format!("HTTP/1.1 200 OK\r\nConnection: close\r\n\r\n{body}")
                    }
                    Verdict::Throttle(seconds) => {
                        format!(
                            "HTTP/1.1 429 X\r\nRetry-After: {seconds}\r\nConnection: close\r\n\r\n"
                        )
                    }
                };
                let _ = stream.write_all(response.as_bytes());
            }
        });
        Relay { url }
    }
}

fn body_of(stream: &TcpStream) -> String {
    let mut reader = BufReader::new(stream);
    let headers = reader
        .by_ref()
        .lines()
        .map(|line| line.unwrap().to_lowercase());
    let length = (headers.take_while(|line| !line.is_empty()))
        .filter_map(|line| line.strip_prefix("content-length: ")?.parse().ok())
        .last();
    let mut body = String::new();
    reader
        .take(length.unwrap())
        .read_to_string(&mut body)
        .unwrap();
    body
}
