//! All that a client knows of the world outside: a node that takes requests, and a clock.

use crate::unwind::lock;
use crate::{Error, Result};
use std::net::IpAddr;
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant, SystemTime};
use ureq::http::Uri;
use ureq::tls::TlsConfig;

/// A request that hangs is soon repeated, and a node that is just slow gets the time that it needs.
const SHORTEST_TIMEOUT: Duration = Duration::from_secs(5);
const LONGEST_TIMEOUT: Duration = Duration::from_secs(40);

/// Shorter parts of a URL, such as `v3`, are no keys.
const SHORTEST_KEY: usize = 4;

/// HTTP, or the simulation that the tests put in its place.
pub trait Link: Send + Sync {
    fn post(&self, body: &str) -> Result<Response, Unreached>;

    /// The time since any fixed moment.
    fn now(&self) -> Duration;

    fn sleep(&self, duration: Duration);

    /// What messages call the node.
    fn name(&self) -> &str;

    /// Tells the person what is going on.
    fn say(&self, text: &str) {
        eprintln!("{text}");
    }

    /// Takes what could be an API key out of a text that the node has sent.
    fn redact(&self, text: &str) -> String {
        text.into()
    }
}

pub struct Response {
    pub status: u16,
    pub retry_after: Option<Duration>,
    pub body: String,
}

pub enum Unreached {
    ForNow(String),
    ForGood(String),
}

pub(crate) struct Http {
    agent: ureq::Agent,
    url: Uri,
    host: String,
    /// The other parts of the URL, longest first.
    secrets: Vec<String>,
    start: Instant,
    timeout: Mutex<Duration>,
}

impl Http {
    pub fn new(url: &str) -> Result<Http> {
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
            .max_redirects(0);
        if is_this_machine(name) {
            config = config.proxy(None);
        }
        Ok(Http {
            agent: config.build().into(),
            host: format!("{name}{}", port.unwrap_or_default()),
            secrets: secrets_of(&url),
            url,
            start: Instant::now(),
            timeout: Mutex::new(SHORTEST_TIMEOUT),
        })
    }

    fn exchange(&self, body: &str, timeout: Duration) -> Result<Response, ureq::Error> {
        let post = self.agent.post(&self.url).content_type("application/json");
        let post = post.config().timeout_global(Some(timeout)).build();
        let mut response = post.send(body)?;
        let header = response.headers().get("retry-after");
        Ok(Response {
            status: response.status().as_u16(),
            retry_after: header.and_then(|value| delay(value.to_str().ok()?.trim())),
            body: response.body_mut().read_to_string()?,
        })
    }
}

impl Link for Http {
    fn post(&self, body: &str) -> Result<Response, Unreached> {
        let (start, timeout) = (Instant::now(), *lock(&self.timeout));
        let response = self.exchange(body, timeout);
        *lock(&self.timeout) = (start.elapsed() * 2).clamp(SHORTEST_TIMEOUT, LONGEST_TIMEOUT);
        response.map_err(unreached)
    }

    fn now(&self) -> Duration {
        self.start.elapsed()
    }

    fn sleep(&self, duration: Duration) {
        std::thread::sleep(duration);
    }

    fn name(&self) -> &str {
        &self.host
    }

    fn redact(&self, text: &str) -> String {
        (self.secrets.iter()).fold(text.into(), |text, secret| text.replace(secret, "***"))
    }
}

fn secrets_of(url: &Uri) -> Vec<String> {
    let authority = url.authority().map_or("", |it| it.as_str());
    let user = authority.rsplit_once('@').map_or("", |(user, _)| user);
    let query = url.query().unwrap_or_default().split('&');
    let values = query.map(|pair| pair.split_once('=').map_or(pair, |(_, value)| value));
    let parts = user.split(':').chain(url.path().split('/')).chain(values);
    // A node may echo a key with its escapes decoded, so what lies between them is a secret too.
    let between_escapes = |part: &str| {
        let mut pieces = part.split('%');
        let first = pieces.next().map(String::from);
        let rest = pieces.filter_map(|piece| piece.get(2..).map(String::from));
        first.into_iter().chain(rest).collect::<Vec<_>>()
    };
    let mut secrets: Vec<String> = parts.flat_map(between_escapes).collect();
    secrets.retain(|secret| secret.len() >= SHORTEST_KEY);
    secrets.sort_by_key(|secret| std::cmp::Reverse(secret.len()));
    secrets
}

/// The value of `Retry-After`: seconds, or a date.
fn delay(value: &str) -> Option<Duration> {
    match value.parse() {
        Ok(seconds) => Duration::try_from_secs_f64(seconds).ok(),
        Err(_) => (httpdate::parse_http_date(value).ok()?)
            .duration_since(SystemTime::now())
            .ok(),
    }
}

fn unreached(error: ureq::Error) -> Unreached {
    use ureq::Error::{BodyExceedsLimit, Io, Rustls, Tls};
    let is_lasting = match &error {
        Tls(_) | Rustls(_) | BodyExceedsLimit(_) => true,
        Io(error) => (error.get_ref()).is_some_and(|cause| cause.is::<rustls::Error>()),
        _ => false,
    };
    match is_lasting {
        true => Unreached::ForGood(error.to_string()),
        false => Unreached::ForNow(error.to_string()),
    }
}

fn is_this_machine(host: &str) -> bool {
    let address = host.trim_matches(['[', ']']).parse::<IpAddr>();
    host == "localhost" || address.is_ok_and(|address| address.is_loopback())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_part_of_a_url_but_its_host_is_repeated() {
        let url = "https://:hunter2@node.example/v3/path-key?apikey=query%2Fvalue";
        let http = Http::new(url).unwrap();
        let said = http.redact("v3: hunter2, /path-key and query/value are unknown");
        assert_eq!(said, "v3: ***, /*** and ***/*** are unknown");
    }

    #[test]
    fn retry_after_is_seconds_or_a_date() {
        assert_eq!(delay("3"), Some(Duration::from_secs(3)));
        let date = httpdate::fmt_http_date(SystemTime::now() + Duration::from_secs(100));
        assert!((90..=100).contains(&delay(&date).unwrap().as_secs()));
        assert_eq!([delay("-1"), delay("soon")], [None, None]);
    }
}
