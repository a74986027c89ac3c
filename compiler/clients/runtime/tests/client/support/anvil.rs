//! A local Ethereum node, from the npm package `@foundry-rs/anvil`.

#[path = "packages.rs"]
mod packages;

use prisma::prelude::Address;
use std::io::{BufRead, BufReader, Read, Write};
use std::net::TcpStream;
use std::process::{Child, Stdio};

pub struct Anvil {
    process: Child,
    socket: String,
}

impl Anvil {
    pub fn start() -> Anvil {
        Anvil::with(&[])
    }

    pub fn with(options: &[&str]) -> Anvil {
        let mut command = packages::foundry("anvil");
        command
            .args(["--host", "127.0.0.1", "--port", "0"])
            .args(options);
        let mut process = command.stdout(Stdio::piped()).spawn().unwrap();
        let mut lines = BufReader::new(process.stdout.take().unwrap()).lines();
        let socket = (lines.by_ref().map_while(Result::ok))
            .find_map(|line| Some(line.strip_prefix("Listening on ")?.to_owned()));
        std::thread::spawn(move || lines.map_while(Result::ok).count());
        let socket = socket.expect("anvil listens");
        Anvil { process, socket }
    }

    pub fn url(&self) -> String {
        format!("http://{}", self.socket)
    }

    pub fn fund(&self, account: Address) {
        self.call(
            "anvil_setBalance",
            &format!(r#""{account}", "0xffffffffffffffffff""#),
        );
    }

    /// How many transactions of an account are in a block (`"latest"`) or sent (`"pending"`).
    pub fn sent_by(&self, account: Address, block: &str) -> u64 {
        let answer = self.call(
            "eth_getTransactionCount",
            &format!(r#""{account}", "{block}""#),
        );
        let digits = answer
            .split("0x")
            .nth(1)
            .and_then(|it| it.split('"').next());
        u64::from_str_radix(digits.unwrap(), 16).unwrap()
    }

    pub fn call(&self, method: &str, params: &str) -> String {
        let request =
            format!(r#"{{"jsonrpc":"2.0","id":1,"method":"{method}","params":[{params}]}}"#);
        let answer = forward(&self.socket, &request);
        assert!(!answer.contains("\"error\""), "{answer}");
        answer
    }
}

impl Drop for Anvil {
    fn drop(&mut self) {
        let _ = self.process.kill();
        let _ = self.process.wait();
    }
}

/// Posts JSON to `HOST:PORT`, and gives the whole HTTP response.
pub fn forward(socket: &str, json: &str) -> String {
    let mut stream = TcpStream::connect(socket).unwrap();
    let headers = "Content-Type: application/json\r\nConnection: close";
    let length = json.len();
    let request = format!(
        "POST / HTTP/1.1\r\nHost: {socket}\r\n{headers}\r\nContent-Length: {length}\r\n\r\n{json}"
    );
    stream.write_all(request.as_bytes()).unwrap();
    let mut response = String::new();
    stream.read_to_string(&mut response).unwrap();
    response
}
