//! A study's variants, each on its own chain, taking the same steps.

use std::collections::BTreeSet;

use alloy_json_abi::Function;
use alloy_primitives::{Address, Bytes, U256};
use prisma_compiler::Fork;
use prisma_scenario::Integer;

use super::chain::{self, Ending, FUNDS, Message, MeteredChain, Receipt};
use super::channel::{self, Channels, Route};
use super::children::Children;
use super::compare;
use super::describe::Errors;
use crate::build::Variant;
use crate::plan::{self, Request, Script};
use crate::study::Study;
use crate::{Error, Result};

/// What all runs of a study share.
pub struct Stage<'a> {
    pub study: &'a Study,
    pub variants: &'a [Variant],
    pub errors: Errors<'a>,
    /// Whether the lanes that have source maps keep traces.
    pub(super) traces: bool,
    fork: Fork,
    views: Vec<SharedView<'a>>,
}

/// A view without arguments, and the variants that have it. The first variant is among them.
struct SharedView<'a> {
    function: &'a Function,
    selector: [u8; 4],
    holders: Vec<usize>,
}

/// One scenario in progress.
pub struct Run<'a> {
    stage: &'a Stage<'a>,
    pub lanes: Vec<Lane<'a>>,
    pub contract: Option<Address>,
}

/// One variant on its own chain.
pub struct Lane<'a> {
    pub stage: &'a Stage<'a>,
    pub variant: &'a Variant,
    pub chain: MeteredChain,
    /// The receipts of their deployments.
    pub helpers: Vec<Receipt>,
    pub children: Children,
    /// A lane that is left out still takes every step.
    pub is_compared: bool,
    /// What the last step has become.
    pub(super) sent: Sent,
    channels: Option<Channels<'a>>,
    funded: &'a BTreeSet<Address>,
}

pub(super) enum Sent {
    Itself,
    /// It was played off chain, or posts a log where there is no channel.
    Nothing,
    Settle(Message),
}

/// What a run can go back to.
pub struct Saved {
    lanes: Vec<(chain::State, Children, bool, Option<channel::Saved>)>,
    contract: Option<Address>,
}

impl<'a> Stage<'a> {
    pub fn new(study: &'a Study, variants: &'a [Variant], fork: Fork) -> Self {
        let functions = variants[0].contract.abi.functions();
        let views = functions.filter(|f| plan::is_view(f) && f.inputs.is_empty());
        let shared = views.map(|function| SharedView {
            function,
            selector: function.selector().0,
            holders: (0..variants.len())
                .filter(|i| plan::has(&variants[*i].contract.abi, function))
                .collect(),
        });
        Self {
            study,
            variants,
            errors: Errors::of(variants),
            traces: false,
            fork,
            views: shared.filter(|view| view.holders.len() > 1).collect(),
        }
    }

    /// Fresh chains, with these accounts funded and the script's helpers deployed.
    pub fn begin(&'a self, script: &Script, funded: &'a BTreeSet<Address>) -> Result<Run<'a>> {
        let lane = |variant: &'a Variant| {
            let mut chain = MeteredChain::new(self.fork);
            chain.traces = (self.traces && variant.maps().next().is_some()).then(Vec::new);
            funded.iter().for_each(|account| chain.fund(*account));
            let mut lane = Lane {
                stage: self,
                variant,
                chain,
                helpers: Vec::new(),
                children: Children::default(),
                is_compared: true,
                sent: Sent::Nothing,
                channels: None,
                funded,
            };
            for (index, from) in script.helper_deployers.iter().enumerate() {
                let receipt = lane.deploy_helper(index, *from, &script.helper_arguments[index])?;
                lane.helpers.push(receipt);
            }
            let guide = variant.guide.as_deref();
            lane.channels = guide.map(|it| Channels::new(it, script.names.clone(), &lane.chain));
            Ok(lane)
        };
        Ok(Run {
            stage: self,
            lanes: self.variants.iter().map(lane).collect::<Result<_>>()?,
            contract: None,
        })
    }
}

impl Lane<'_> {
    fn deploy_helper(&mut self, index: usize, from: Address, arguments: &[u8]) -> Result<Receipt> {
        let sent = self.chain.send(&Message {
            from,
            to: None,
            value: U256::ZERO,
            data: [&self.variant.helpers[index].creation[..], arguments]
                .concat()
                .into(),
        });
        let problem = match sent {
            Ok(receipt) if receipt.deployed.is_some() => return Ok(receipt),
            Ok(receipt) => {
                let ending = self.describe(&receipt.ending, None);
                format!("its deployment {ending}{}", self.backtrace())
            }
            Err(error) => error.message,
        };
        let study = self.stage.study;
        Err(Error::unusable(format!(
            "{}: the helper `{}` of {} is not there, as {problem}",
            study.manifest.place, study.helpers[index].name, self.variant.name
        )))
    }

    pub fn describe(&self, ending: &Ending, function: Option<&Function>) -> String {
        super::describe::ending(ending, function, &self.stage.errors)
    }

    fn send(&mut self, request: &Request) -> Result<Receipt> {
        let (from, real) = (request.message.from, &self.children.real);
        let step = real.message(request.message.clone());
        let route = match (&mut self.channels, request.post) {
            (Some(channels), Some(post)) => Route::Settle(
                channels.post(from, post.instance, post.messages, post.dispute)?,
                0,
            ),
            (Some(channels), None) => channels.route(&step)?,
            (None, Some(_)) => Route::OffChain(Receipt::of_nothing().into()),
            (None, None) => Route::Chain,
        };
        let (message, seen) = match route {
            Route::OffChain(receipt) => {
                self.sent = Sent::Nothing;
                self.chain.skip(from);
                self.channels.iter_mut().for_each(|it| it.mirror.skip(from));
                return Ok(self.children.stand_in.receipt(*receipt));
            }
            Route::Chain => {
                self.sent = Sent::Itself;
                (real.message(request.message_for(self.variant)), 0)
            }
            Route::Settle(message, seen) => {
                self.sent = Sent::Settle(message.clone());
                (message, seen)
            }
        };
        let mut receipt = self.chain.send(&message)?;
        receipt.logs.drain(..seen.min(receipt.logs.len()));
        if let Some(channels) = &mut self.channels {
            channels.follow(if step.to.is_none() { &step } else { &message })?;
        }
        for ((_, path), real) in request.creates.iter().zip(&receipt.children) {
            self.children.add(path, *real);
        }
        Ok(self.children.stand_in.receipt(receipt))
    }

    fn read(&mut self, message: Message) -> Result<Ending> {
        let message = self.children.real.message(message);
        let off_chain = self.channels.as_mut().map(|it| it.read(&message));
        let ending = match off_chain.transpose()?.flatten() {
            Some(ending) => ending,
            None => self.chain.read(&message)?,
        };
        Ok(self.children.stand_in.ending(ending))
    }

    pub(super) fn replay(&mut self, message: Message) -> Result<()> {
        self.chain.replay(&self.children.real.message(message))
    }

    pub fn balance(&self, account: Address) -> U256 {
        self.chain.balance(self.children.real.address(account))
    }

    pub fn gained(&self, account: Address) -> Integer {
        let before = if self.funded.contains(&account) {
            FUNDS
        } else {
            U256::ZERO
        };
        compare::difference(before, self.balance(account))
    }
}

impl Run<'_> {
    /// Gives each lane's receipt.
    pub fn send(&mut self, request: &Request) -> Result<Vec<Receipt>> {
        self.lanes
            .iter_mut()
            .map(|lane| lane.send(request))
            .collect()
    }

    pub fn read(&mut self, request: &Request) -> Result<Vec<Ending>> {
        let read = |lane: &mut Lane| lane.read(request.message_for(lane.variant));
        self.lanes.iter_mut().map(read).collect()
    }

    /// For each child so far, the file that gives its ABI.
    pub fn children(&self) -> &[String] {
        &self.lanes[0].children.paths
    }

    pub fn wait(&mut self, seconds: u64, blocks: u64) {
        for lane in &mut self.lanes {
            lane.chain.wait(seconds);
            lane.chain.mine(blocks);
            lane.channels
                .iter_mut()
                .for_each(|it| it.wait(seconds, blocks));
        }
    }

    /// Holds each lane's result against that of the first lane that is compared.
    pub fn compare<T>(
        &self,
        results: &[T],
        compare: impl Fn(compare::Side<T>, compare::Side<T>) -> Result<()>,
    ) -> Result<()> {
        let mut sides = (self.lanes.iter().zip(results)).filter(|(lane, _)| lane.is_compared);
        let first = sides.next();
        sides.try_for_each(|other| compare(first.unwrap_or(other), other))
    }

    /// Compares every shared view without arguments, and gives what they return.
    pub fn compare_views(&mut self) -> Result<Vec<Bytes>> {
        let mut results = Vec::new();
        for view in (self.stage.views.iter()).filter(|_| self.contract.is_some()) {
            let message = Message {
                from: Address::ZERO,
                to: self.contract,
                value: U256::ZERO,
                data: view.selector.into(),
            };
            let mut first = None;
            for &index in &view.holders {
                if !self.lanes[index].is_compared {
                    continue;
                }
                let theirs = self.lanes[index].read(message.clone())?;
                let Some((first, ours)) = &first else {
                    first = Some((index, theirs));
                    continue;
                };
                let what = format!("the view `{}` after this step", view.function.name);
                let (ours, theirs) = ((&self.lanes[*first], ours), (&self.lanes[index], &theirs));
                if let Err(mut error) = compare::endings(&what, ours, theirs, Some(view.function)) {
                    for index in [*first, index] {
                        self.lanes[index].replay(message.clone())?;
                        error.message += &self.lanes[index].backtrace();
                    }
                    return Err(error);
                }
            }
            if let Some((_, Ending::Returned(data))) = first {
                results.push(data);
            }
        }
        Ok(results)
    }

    pub fn save(&self) -> Saved {
        let save = |lane: &Lane| {
            let channels = lane.channels.as_ref().map(Channels::save);
            (
                lane.chain.save(),
                lane.children.clone(),
                lane.is_compared,
                channels,
            )
        };
        Saved {
            lanes: self.lanes.iter().map(save).collect(),
            contract: self.contract,
        }
    }

    pub fn restore(&mut self, saved: &Saved) {
        for (lane, (state, children, is_compared, channels)) in
            self.lanes.iter_mut().zip(&saved.lanes)
        {
            lane.chain.restore(state);
            lane.children.clone_from(children);
            lane.is_compared = *is_compared;
            if let Some((ours, saved)) = lane.channels.as_mut().zip(channels.as_ref()) {
                ours.restore(saved);
            }
        }
        self.contract = saved.contract;
    }
}
