//! JSON-RPC over HTTP, with retries. Every request that goes through here may safely be repeated.

use crate::{Error, Result, Revert};
use alloy_json_rpc::{ErrorPayload, Id, Request, Response, ResponsePayload};
use alloy_primitives::Bytes;
use serde::de::DeserializeOwned;
use serde_json::Value;
use std::net::IpAddr;
use std::sync::Arc;
use std::thread::sleep;
use std::time::{Duration, Instant};
use ureq::http::Uri;
use ureq::tls::TlsConfig;

const FIRST_PAUSE: Duration = Duration::from_millis(100);
const LONGEST_PAUSE: Duration = Duration::from_secs(5);
const SHORTEST_TIMEOUT: Duration = Duration::from_secs(5);
const LONGEST_TIMEOUT: Duration = Duration::from_secs(20);

pub(crate) struct Rpc {
    agent: ureq::Agent,
    url: Uri,
    /// What messages call the node. The rest of its URL often holds an API key.
    host: String,
    patience: Duration,
}

/// Why one try failed.
pub(crate) enum Setback {
    /// The next try may succeed.
    Passing(String),
    Lasting(Error),
}

impl Rpc {
    pub fn new(url: &str, patience: Duration) -> Result<Rpc> {
        let url = url.parse::<Uri>().ok();
        let url = url.filter(|url| matches!(url.scheme_str(), Some("http" | "https")));
        let url = url.ok_or_else(|| {
            Error::Setting("a node's URL starts with `http://` or `https://` and a host".into())
        })?;
        let name = url.host().unwrap_or_default();
        let port = url.port().map(|port| format!(":{port}"));
        #[allow(
            deprecated,
            reason = "it lacks only post-quantum key exchange: see Cargo.toml"
        )]
        let cryptography = Arc::new(rustls::crypto::ring::default_provider());
        let tls = TlsConfig::builder().unversioned_rustls_crypto_provider(cryptography);
        let mut config = ureq::Agent::config_builder()
            .tls_config(tls.build())
            .http_status_as_error(false)
            .max_redirects(0)
            .timeout_global(Some(patience.clamp(SHORTEST_TIMEOUT, LONGEST_TIMEOUT)));
        if is_this_machine(name) {
            config = config.proxy(None);
        }
        Ok(Rpc {
            agent: config.build().into(),
            host: format!("{name}{}", port.unwrap_or_default()),
            url,
            patience,
        })
    }

    pub fn request<T: DeserializeOwned>(&self, method: &'static str, params: Value) -> Result<T> {
        self.persist(|| self.request_once(method, &params))
    }

    /// Repeats `attempt`, with growing pauses, until it succeeds or patience runs out.
    pub fn persist<T>(&self, mut attempt: impl FnMut() -> Result<T, Setback>) -> Result<T> {
        let (start, mut pause, host) = (Instant::now(), FIRST_PAUSE, &self.host);
        loop {
            let cause = match attempt() {
                Ok(value) => return Ok(value),
                Err(Setback::Lasting(error)) => return Err(error),
                Err(Setback::Passing(cause)) => cause,
            };
            let left = self.patience.saturating_sub(start.elapsed());
            if left.is_zero() {
                return Err(Error::NodeAway(format!(
                    "the node at {host} did not answer for {:?}: {cause}",
                    self.patience
                )));
            }
            if pause == FIRST_PAUSE {
                eprintln!("The node at {host} is away ({cause}); trying again.");
            }
            sleep(pause.min(left));
            pause = (pause * 2).min(LONGEST_PAUSE);
        }
    }

    pub fn request_once<T>(&self, method: &'static str, params: &Value) -> Result<T, Setback>
    where
        T: DeserializeOwned,
    {
        let request = serde_json::to_string(&Request::new(method, Id::Number(1), params))
            .expect("JSON values can be serialised");
        let post = self.agent.post(&self.url).content_type("application/json");
        let mut response = post.send(&request).map_err(|error| self.unreached(error))?;
        let status = response.status();
        if status.is_server_error() || matches!(status.as_u16(), 408 | 429) {
            return Err(Setback::Passing(format!("HTTP status {status}")));
        }
        let text = response.body_mut().read_to_string();
        let text = text.map_err(|error| self.unreached(error))?;
        let Ok(Response { payload, .. }) = serde_json::from_str::<Response>(&text) else {
            return Err(self.fault(format!("does not speak JSON-RPC (HTTP status {status})")));
        };
        match payload {
            ResponsePayload::Success(result) => serde_json::from_str(result.get())
                .map_err(|why| self.fault(format!("gave a malformed answer to {method}: {why}"))),
            ResponsePayload::Failure(refusal) => Err(self.refused(method, &refusal)),
        }
    }

    fn refused(&self, method: &str, refusal: &ErrorPayload) -> Setback {
        let message = refusal.message.replace(char::is_control, " ");
        let revert = |why: Revert| Setback::Lasting(why.into());
        if let Some(data) = refusal.as_revert_data() {
            revert(Revert::decode(data))
        } else if message.to_lowercase().contains("revert") {
            revert(Revert::Data(Bytes::new()))
        } else if refusal.is_retry_err() {
            Setback::Passing(message)
        } else {
            self.fault(format!("refused {method}: {message}"))
        }
    }

    fn unreached(&self, error: ureq::Error) -> Setback {
        use ureq::Error::{BodyExceedsLimit, Io, Rustls, Tls};
        let is_lasting = match &error {
            Tls(_) | Rustls(_) | BodyExceedsLimit(_) => true,
            Io(error) => (error.get_ref()).is_some_and(|cause| cause.is::<rustls::Error>()),
            _ => false,
        };
        match is_lasting {
            true => self.fault(format!("cannot be used: {error}")),
            false => Setback::Passing(error.to_string()),
        }
    }

    fn fault(&self, what: String) -> Setback {
        Setback::Lasting(Error::Chain(format!("the node at {} {what}", self.host)))
    }
}

fn is_this_machine(host: &str) -> bool {
    let address = host.trim_matches(['[', ']']).parse::<IpAddr>();
    host == "localhost" || address.is_ok_and(|address| address.is_loopback())
}
