//! Protocols on the embedded chain.

use crate::support::{address, alice};
use prisma::prelude::*;
use prisma::{Error, Revert};

#[prisma::dapp]
mod auction {
    use prisma::prelude::*;

    pub struct Auction {
        #[cross]
        leader: Address,
        #[cross]
        closed_at: U256,
    }

    #[co]
    impl Auction {
        fn init(&mut self, duration: U256) {
            let (seller, deadline, mut price) = (sender(), now() + duration, 0);
            loop {
                select! {
                    _ = await_paid(
                        "bid",
                        |a| a != seller && a != self.leader && now() < deadline,
                        || Some((maybe_ask(&format!("More than {price}?"))?, ())),
                    ) => {
                        require(value() > price, "too low");
                        self.leader.transfer(price);
                        self.leader = sender();
                        price = value();
                    }
                    _ = await_cl("close", |a| a == seller && now() >= deadline, || ()) => { break; }
                }
            }
            self.closed_at = now() - deadline;
            seller.transfer(price);
        }
    }
}

fn auction(parties: &[&str], scripts: &[(&str, &str)]) -> Result<prisma::Rehearsal> {
    let deploy = |party: &_| auction::Auction::deploy(party, U256::from(86_400));
    rehearse(|| play(parties, deploy), scripts)
}

#[test]
fn parties_take_turns_and_the_clock_moves_when_all_wait() -> Result {
    // Bob mistypes, Carol bids too little and tries again, and Bob passes: his 99 is never read.
    let end = auction(
        &["alice", "bob", "carol"],
        &[("bob", "ten; 10; ; 99"), ("carol", "5; 20")],
    )?;
    let gains = ["alice", "bob", "carol"].map(|name| end.gained(name).as_i64());
    assert_eq!(gains, [20, 0, -20]);
    let auction = auction::Auction::attach(&end.party("bob"), end.contract())?;
    assert_eq!(auction.leader, address("carol"));
    assert!(auction.closed_at <= U256::from(86_400 / 8));
    Ok(())
}

#[test]
fn a_script_for_a_stranger_is_an_error() {
    let error = auction(&["alice"], &[("alicia", "1")]).unwrap_err();
    assert_eq!(
        error.to_string(),
        "there is a script for `alicia`, but the parties are alice"
    );
}

#[prisma::dapp]
mod errand {
    use prisma::prelude::*;

    pub struct Errand {
        #[cross]
        got: u8,
        #[cl]
        pub plan: Plan,
    }

    #[cl]
    pub enum Plan {
        Ask,
        Decline,
        Zero,
        Overflow,
        Fail,
        Panic,
        Hear,
    }

    #[co]
    #[cl]
    fn successor(number: u8) -> u8 {
        number + 1
    }

    #[co]
    impl Errand {
        fn init(&mut self, runner: Address) {
            let host = sender();
            self.got = select! {
                number: u8 = await_cl("fetch", |a| a == runner, || self.fetch(host)) => { number }
                _ = await_cl("never", |_| 1 / self.got == 1, || ()) => { 0 }
            };
            require(self.got != 0, "nothing");
        }
    }

    #[cl]
    impl Errand {
        fn fetch(&self, host: Address) -> Result<Option<u8>> {
            Ok(match self.plan {
                Plan::Ask => Some(ask("Number?")),
                Plan::Decline => None,
                Plan::Zero => Some(0),
                Plan::Overflow => Some(successor(255)),
                Plan::Fail => return Err("no luck".into()),
                Plan::Panic => panic!("the client's own bug"),
                Plan::Hear => hear(host, 60),
            })
        }

        pub fn whose(&self) -> Address {
            me()
        }
    }
}

fn errand(bob: &str) -> Result<u8> {
    let deploy = |party: &_| errand::Errand::deploy(party, address_of("bob"));
    let client = |errand: &mut errand::Errand| {
        match me() == address_of("bob") {
            true => errand.plan = ask("Plan?"),
            false => {
                wait(3600);
                assert!(now() >= U256::from(1_700_003_600));
                tell(address_of("bob"), &true);
                tell(address_of("bob"), &42u8);
            }
        }
        errand.run()
    };
    let end = rehearse(
        || play_with(&["alice", "bob"], deploy, client),
        &[("bob", bob)],
    )?;
    Ok(errand::Errand::attach(&end.party("bob"), end.contract())?.got)
}

#[test]
fn a_run_in_which_nobody_can_move_names_the_waiting_steps() {
    let expected = "nobody can ever move: waiting for the step `fetch` or the step `never`";
    assert_eq!(errand("decline").unwrap_err().to_string(), expected);
}

#[test]
fn a_party_alone_is_stuck_too_and_may_try_again() -> Result {
    let mut errand = errand::Errand::deploy(&alice().answering("3"), address("alice"))?;
    errand.plan = errand::Plan::Decline;
    assert!(matches!(errand.run(), Err(Error::Stuck(_))));
    errand.plan = errand::Plan::Ask;
    errand.run()?;
    assert_eq!((errand.got, errand.whose()), (3, address("alice")));
    Ok(())
}

#[test]
fn a_refused_answer_is_asked_again_until_the_input_ends() {
    assert_eq!(errand("ask; 0; 256; 7").unwrap(), 7);
    assert!(matches!(errand("ask; 0"), Err(Error::InputEnded(prompt)) if prompt == "Number?"));
}

#[test]
fn a_failure_in_one_party_ends_the_run_with_its_typed_error() {
    let nothing = Revert::Reason("nothing".into());
    assert!(matches!(errand("zero"), Err(Error::Reverted(why)) if why == nothing));
    assert!(matches!(errand("overflow"), Err(Error::Reverted(why)) if why == Revert::OVERFLOW));
    assert!(matches!(errand("fail"), Err(Error::Client(why)) if why == "no luck"));
}

#[test]
#[should_panic(expected = "the client's own bug")]
fn a_panic_in_one_party_does_not_hang_the_others() {
    let _ = errand("panic");
}

#[test]
fn a_body_hears_the_message_of_its_type() {
    assert_eq!(errand("hear").unwrap(), 42);
}

#[prisma::dapp]
mod arms {
    pub struct Arms {
        #[cross]
        taken: u8,
    }

    #[co]
    impl Arms {
        fn init(&mut self) {
            self.taken = select! {
                _ = await_cl("same", |_| true, || None) => { 1 }
                _ = await_cl("same", |_| true, || ()) => { 2 }
                _ = await_cl("other", |_| true, || ()) => { 3 }
            };
        }
    }
}

#[test]
fn a_message_is_never_made_for_an_arm_that_would_not_get_it() -> Result {
    let mut arms = arms::Arms::deploy(&alice())?;
    arms.run()?;
    assert_eq!(arms.taken, 3);
    Ok(())
}

#[prisma::dapp(fork = "amsterdam")]
mod till {
    use prisma::prelude::*;

    pub struct Till {
        #[cl]
        pub has_paid: bool,
        #[cl]
        pub tries: u8,
        #[cl]
        pub saves: bool,
    }

    #[event]
    struct Paid {
        wei: U256,
    }

    #[co]
    impl Till {
        fn init(&mut self) {
            await_paid("pay", |_| true, || self.pay());
            require(value() > 9, "too little");
            emit(Paid { wei: value() });
            sender().transfer(1);
        }
    }

    #[cl]
    impl Till {
        fn pay(&mut self) -> Result<Option<(U256, ())>> {
            let amount = (!self.has_paid).then(|| (ask("How much?"), ()));
            (self.has_paid, self.tries) = (!self.saves, self.tries + 1);
            if self.saves {
                self.save()?;
            }
            Ok(amount)
        }
    }
}

#[test]
fn the_changes_of_a_refused_body_are_undone_unless_it_saved_them() -> Result {
    for (saves, tries) in [(false, 1), (true, 2)] {
        let mut till = till::Till::deploy(&alice().answering("9; 10"))?;
        till.saves = saves;
        till.run()?;
        assert_eq!(till.tries, tries);
    }
    Ok(())
}

#[test]
fn on_amsterdam_the_logs_of_ether_are_no_events() -> Result {
    let mut till = till::Till::deploy(&alice().answering("10"))?;
    till.run()?;
    let wei = U256::from(10);
    assert_eq!(till.events::<till::Paid>()?, [till::Paid { wei }]);
    Ok(())
}
