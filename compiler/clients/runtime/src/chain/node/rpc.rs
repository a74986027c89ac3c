//! JSON-RPC, with batches and retries. Every request that goes through here may be repeated.

use super::link::{Link, Unreached};
use super::refusal::{Cause, Refusal};
use crate::unwind::lock;
use crate::{Error, Result};
use alloy_json_rpc::{Id, Request, Response, ResponsePayload};
use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::Value;
use std::sync::Mutex;
use std::sync::atomic::{AtomicU32, Ordering::Relaxed};
use std::time::Duration;

const FIRST_PAUSE: Duration = Duration::from_millis(100);
const LONGEST_PAUSE: Duration = Duration::from_secs(4);
/// A deadline does not wait for a `Retry-After` of hours.
const LONGEST_QUIET: Duration = Duration::from_secs(60);
const FIRST_REMINDER: Duration = Duration::from_secs(10);
const BETWEEN_REMINDERS: Duration = Duration::from_secs(60);
const FEW_TRIES: u32 = 3;
/// The smallest limit among the large providers.
pub(super) const MAX_IN_BATCH: usize = 10;
const MAX_QUOTED_LETTERS: usize = 400;

pub(super) struct Rpc {
    pub link: Box<dyn Link>,
    pub patience: Duration,
    /// Until when the node has asked to be left alone.
    quiet_until: Mutex<Duration>,
    /// When it last answered a call.
    heard: Mutex<Option<Duration>>,
    /// When the person was last told that the client keeps trying.
    reminded: Mutex<Option<Duration>>,
    batches: Capability,
}

/// How much a call insists when the node refuses it for no clear reason.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Need {
    /// It is tried until patience runs out.
    Always,
    /// It names a block, which may be gone. After a few tries it gives [`Error::BlockGone`].
    AtBlock,
    /// The client can do without it. After a few tries it gives [`Error::Chain`].
    Optional,
    /// Like `Optional`, but a node that is away or busy is not waited for either.
    Shortcut,
}

/// A request, and then its answer.
pub(super) struct Call<T> {
    question: Question,
    answer: Option<Result<T>>,
}

pub(super) struct Question {
    need: Need,
    method: &'static str,
    params: Value,
}

/// A [`Call`] of any type.
pub(super) trait Asked {
    /// Until it is answered.
    fn question(&self) -> Option<&Question>;
    fn accept(&mut self, result: &str) -> serde_json::Result<()>;
    fn fail(&mut self, error: Error);
}

/// Something that not every node offers. After two failures in a row it is tried only seldom.
#[derive(Default)]
pub(super) struct Capability(AtomicU32);

impl Rpc {
    pub fn new(link: Box<dyn Link>, patience: Duration) -> Rpc {
        Rpc {
            link,
            patience,
            quiet_until: Mutex::default(),
            heard: Mutex::default(),
            reminded: Mutex::default(),
            batches: Capability::default(),
        }
    }

    pub fn ask<T: DeserializeOwned>(&self, mut call: Call<T>) -> Result<T> {
        self.persist(&mut call)?;
        call.answer()
    }

    /// Answers all the calls, unless the node stays away. Whatever a batch leaves open is asked
    /// for singly, so it does not matter how a node refuses batches.
    pub fn ask_all(&self, calls: &mut [&mut dyn Asked]) -> Result {
        for calls in calls.chunks_mut(MAX_IN_BATCH) {
            self.ask_together(calls);
            calls.iter_mut().try_for_each(|call| self.persist(*call))?;
        }
        Ok(())
    }

    /// Answers those of the calls that the node answers in one batch.
    pub fn ask_together(&self, calls: &mut [&mut dyn Asked]) {
        if calls.len() > 1 && self.batches.is_worth_trying() {
            self.batches.note(self.try_batch(calls));
        }
    }

    pub fn ask_each<T: DeserializeOwned>(
        &self,
        calls: impl IntoIterator<Item = Call<T>>,
    ) -> Result<Vec<Result<T>>> {
        let mut calls: Vec<Call<T>> = calls.into_iter().collect();
        self.ask_all(&mut Vec::from_iter(
            calls.iter_mut().map(|call| call as &mut dyn Asked),
        ))?;
        Ok(calls.into_iter().map(Call::answer).collect())
    }

    /// For callers that know better what to do after a refusal.
    pub fn ask_once<T: DeserializeOwned>(
        &self,
        method: &'static str,
        params: Value,
    ) -> Result<T, Refusal> {
        let mut call = Call::new(Need::Always, method, params);
        self.try_one(&mut call)?;
        Ok(call.answer().expect("one try answers or refuses"))
    }

    /// For a node that has given nothing but `text` since `start`: fails once patience has run
    /// out, and until then says so from time to time.
    pub fn bear(&self, start: Duration, text: &str) -> Result {
        let now = self.link.now();
        let (waited, patience) = (now.saturating_sub(start), self.patience);
        if waited >= patience {
            let text = format!("{text}; it did not answer for {patience:?}");
            return Err(Error::NodeAway(text));
        }
        let mut reminded = lock(&self.reminded);
        if waited >= FIRST_REMINDER && reminded.is_none_or(|it| now >= it + BETWEEN_REMINDERS) {
            *reminded = Some(now);
            let seconds = waited.as_secs();
            (self.link).say(&format!("Still trying after {seconds} seconds, as {text}."));
        }
        Ok(())
    }

    pub fn heard(&self) -> Option<Duration> {
        *lock(&self.heard)
    }

    pub fn blame(&self, text: &str) -> String {
        format!("the node at {} {text}", self.link.name())
    }

    fn persist(&self, call: &mut dyn Asked) -> Result {
        let (start, mut pause) = (self.link.now(), FIRST_PAUSE);
        let (mut tries, mut doubts, mut has_said) = (0, 0, false);
        while let Some(need) = call.question().map(|question| question.need) {
            let Err(Refusal { cause, text, .. }) = self.try_one(call) else {
                break;
            };
            let text = self.blame(&text);
            tries += 1;
            doubts += u32::from(cause != Cause::Away);
            match (cause, need) {
                (Cause::Reverted(why), _) => call.fail(why.into()),
                (Cause::Final, _) | (Cause::Unsupported, Need::Optional | Need::Shortcut) => {
                    call.fail(Error::Chain(text));
                }
                (_, Need::AtBlock) if doubts == FEW_TRIES => call.fail(Error::BlockGone(text)),
                (_, Need::Optional) if doubts == FEW_TRIES => call.fail(Error::Chain(text)),
                (_, Need::Shortcut) if tries == FEW_TRIES => call.fail(Error::Chain(text)),
                // Once it has served us, such a refusal may pass, as when a quota is renewed.
                (Cause::Unsupported, _) if doubts >= FEW_TRIES && self.heard().is_none() => {
                    call.fail(Error::Chain(text));
                }
                _ => {
                    self.bear(start, &text)?;
                    if tries == FEW_TRIES {
                        self.link.say(&format!("Trying again, as {text}."));
                        has_said = true;
                    }
                    self.link.sleep(pause.min(self.patience));
                    pause = (pause * 2).min(LONGEST_PAUSE);
                }
            }
        }
        if has_said {
            self.link
                .say(&format!("The node at {} answers again.", self.link.name()));
        }
        Ok(())
    }

    fn try_one(&self, call: &mut dyn Asked) -> Result<(), Refusal> {
        let Some(question) = call.question() else {
            return Ok(());
        };
        let (status, body) = self.post(&question.request(1))?;
        // Only a node that has never answered is likely to be no node, or none for us.
        let is_stranger = (300..500).contains(&status) && self.heard().is_none();
        let taken = match serde_json::from_str::<Response>(&body) {
            Ok(response) => self.take(call, response),
            Err(_) => {
                let text = format!("does not speak JSON-RPC (HTTP status {status})");
                Err(Refusal::new(Cause::Unclear, text))
            }
        };
        taken.map_err(|refusal| match status {
            _ if is_busy(status) => {
                Refusal::new(Cause::Away, format!("is busy (HTTP status {status})"))
            }
            _ if is_stranger && refusal.cause != Cause::Away => {
                Refusal::new(Cause::Final, refusal.text)
            }
            _ => refusal,
        })
    }

    /// Whether any call was answered.
    fn try_batch(&self, calls: &mut [&mut dyn Asked]) -> bool {
        let questions = calls.iter().zip(0..);
        let requests = questions.filter_map(|(call, id)| Some(call.question()?.request(id)));
        let requests = Vec::from_iter(requests);
        let mut response = self.post(&requests);
        // To ask a busy node for each of them singly would only make it busier.
        for tries in 1..FEW_TRIES {
            if response.as_ref().is_ok_and(|&(status, _)| is_busy(status)) {
                self.link.sleep(FIRST_PAUSE * tries);
                response = self.post(&requests);
            }
        }
        let body = response.map(|(_, body)| body);
        let responses = serde_json::from_str::<Vec<Response>>(&body.unwrap_or_default());
        let mut has_worked = false;
        for response in responses.unwrap_or_default() {
            let index = response
                .id
                .as_number()
                .and_then(|id| usize::try_from(id).ok());
            let Some(call) = index.and_then(|index| calls.get_mut(index)) else {
                continue;
            };
            match self.take(*call, response).map_err(|refusal| refusal.cause) {
                Ok(()) => has_worked = true,
                Err(Cause::Reverted(why)) => call.fail(why.into()),
                Err(_) => {}
            }
        }
        has_worked
    }

    fn take(&self, call: &mut dyn Asked, response: Response) -> Result<(), Refusal> {
        let method = call.question().map_or("", |question| question.method);
        let (cause, what, why) = match response.payload {
            ResponsePayload::Success(result) => match call.accept(result.get()) {
                Ok(()) => {
                    *lock(&self.heard) = Some(self.link.now());
                    return Ok(());
                }
                Err(why) => (Cause::Unclear, "gave no usable answer to", why.to_string()),
            },
            ResponsePayload::Failure(error) => (Cause::of(&error), "refused", error.message.into()),
        };
        let text = format!("{what} {method}: {}", self.quote(&why));
        Err(Refusal::new(cause, text).quoting(why))
    }

    fn post(&self, request: &impl Serialize) -> Result<(u16, String), Refusal> {
        let quiet = lock(&self.quiet_until).saturating_sub(self.link.now());
        if quiet > self.patience {
            self.link.sleep(self.patience);
            let text = format!("asks for a pause of {} seconds", quiet.as_secs());
            return Err(Refusal::new(Cause::Away, text));
        } else if !quiet.is_zero() {
            self.link.sleep(quiet);
        }
        let request = serde_json::to_string(request).expect("JSON values can be serialised");
        let response = self.link.post(&request).map_err(|why| match why {
            Unreached::ForNow(why) => {
                Refusal::new(Cause::Away, format!("is away ({})", self.quote(&why)))
            }
            Unreached::ForGood(why) => Refusal::new(
                // A bad certificate in the middle of a game may be that of a hotel's network.
                self.heard().map_or(Cause::Final, |_| Cause::Unclear),
                format!("cannot be used: {}", self.quote(&why)),
            ),
        })?;
        if let Some(delay) = response.retry_after {
            *lock(&self.quiet_until) = self.link.now() + delay.min(LONGEST_QUIET);
        }
        Ok((response.status, response.body))
    }

    /// A stranger's text, made fit for a terminal and a log.
    fn quote(&self, text: &str) -> String {
        let text = self.link.redact(text).replace(char::is_control, " ");
        text.chars().take(MAX_QUOTED_LETTERS).collect()
    }
}

fn is_busy(status: u16) -> bool {
    matches!(status, 408 | 429)
}

impl Question {
    fn request(&self, id: u64) -> Request<&Value> {
        Request::new(self.method, Id::Number(id), &self.params)
    }
}

impl<T> Call<T> {
    pub fn new(need: Need, method: &'static str, params: Value) -> Call<T> {
        Call {
            question: Question {
                need,
                method,
                params,
            },
            answer: None,
        }
    }

    pub fn success(self) -> Option<T> {
        self.answer?.ok()
    }

    pub fn answer(self) -> Result<T> {
        self.answer.expect("the call has been made")
    }
}

impl<T: DeserializeOwned> Asked for Call<T> {
    fn question(&self) -> Option<&Question> {
        self.answer.is_none().then_some(&self.question)
    }

    fn accept(&mut self, result: &str) -> serde_json::Result<()> {
        self.answer = Some(Ok(serde_json::from_str(result)?));
        Ok(())
    }

    fn fail(&mut self, error: Error) {
        self.answer = Some(Err(error));
    }
}

impl Capability {
    pub fn is_worth_trying(&self) -> bool {
        let misses = self.0.fetch_add(1, Relaxed);
        misses < 2 || misses.is_multiple_of(32)
    }

    pub fn note(&self, has_worked: bool) {
        if has_worked {
            self.0.store(0, Relaxed);
        }
    }
}
