//! The host commits to a word and answers guesses. At the end the host opens the word, and loses
//! if any answer was false. Letters are lower-case ASCII.

#[prisma::dapp]
pub mod hangman {
    const LIVES: u8 = 5;

    pub struct Hangman {
        #[cross]
        length: u8,
        /// The letters found so far, with 0 for the others.
        #[cross]
        pattern: [u8; 40],
        #[cross]
        letter: u8,
        #[cross]
        misses: u8,
        #[cross]
        outcome: Outcome,
        #[co]
        guessed: [bool; 26],
        #[cl]
        secret: (Bytes, B256),
    }

    #[co]
    #[cl]
    pub enum Outcome {
        Open,
        GuesserWins,
        HostWins,
    }

    #[co]
    impl Hangman {
        fn init(&mut self, guesser: Address) {
            let host = sender();
            let (commitment, length): (B256, u8) = await_cl("commit", host, || {
                self.secret = (ask("Word?"), salt());
                let (word, salt) = &self.secret;
                (seal(word, *salt), word.len() as u8)
            });
            require((2..=40).contains(&length), "length");
            self.length = length;
            let mut hidden = length;
            while hidden != 0 && self.misses < LIVES {
                let letter: u8 = await_cl("guess", guesser, || {
                    let pattern = String::from_utf8_lossy(&self.pattern[..self.length.into()]);
                    println!("{} ({} missed)", pattern.replace('\0', "_"), self.misses);
                    *ask::<Bytes>("Letter?").first().unwrap_or(&0)
                });
                let is_new = (b'a'..=b'z').contains(&letter) && !self.guessed[letter - b'a'];
                require(is_new, "letter");
                self.guessed[letter - b'a'] = true;
                self.letter = letter;
                let positions: Vec<u8> = await_cl("answer", host, || {
                    let is_hit = |i: &u8| self.secret.0[*i as usize] == self.letter;
                    (0..self.length).filter(is_hit).collect()
                });
                self.reveal(&positions);
                // Each position is revealed once, so this stays in range.
                hidden = hidden.wrapping_sub(positions.len() as u8);
            }
            let (word, salt): (Bytes, B256) = await_cl("open", host, || self.secret.clone());
            require(seal(&word, salt) == commitment, "commitment");
            self.outcome =
                if hidden != 0 && word.len() == self.length as U256 && self.truthful(&word) {
                    Outcome::HostWins
                } else {
                    Outcome::GuesserWins
                };
        }

        fn reveal(&mut self, positions: &Vec<u8>) {
            if positions.is_empty() {
                self.misses += 1;
            }
            let (letter, length) = (self.letter, self.length);
            for position in positions {
                require(position < length && self.pattern[position] == 0, "position");
                self.pattern[position] = letter;
            }
        }

        fn truthful(&self, word: &Bytes) -> bool {
            for (i, letter) in word.iter().enumerate() {
                if !(b'a'..=b'z').contains(&letter) || self.pattern[i] != self.shown(letter) {
                    return false;
                }
            }
            true
        }

        fn shown(&self, letter: u8) -> u8 {
            let is_guessed = self.guessed[letter - b'a'];
            if is_guessed { letter } else { 0 }
        }
    }

    #[co]
    #[cl]
    fn seal(word: &Bytes, salt: B256) -> B256 {
        keccak256(abi_encode_packed(word, salt))
    }
}

prisma::main!([host, guesser], hangman::Hangman(guesser));
