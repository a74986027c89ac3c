//! Cuts the protocol at its awaits.
//!
//! Every piece ends by jumping to another, so the pieces are the protocol's continuations. Within
//! one transaction the jumps form no cycle: a loop that can go round without awaiting stays a loop,
//! in a copy of its own. So code is copied at most once for each such loop around it.

use crate::rewrite::prune;
use prisma_ir::{
    Arm, Block, Code, Expr, ExprKind, For, FunctionId, Label, Stmt, Successor, Type, continues,
    diverges, label_of,
};
use std::collections::{BTreeSet, HashMap, HashSet};

pub type PieceId = usize;

pub struct Pieces<'a> {
    pub all: Vec<Piece>,
    /// Where the protocol begins.
    pub start: PieceId,
    /// One for each phase.
    pub waits: Vec<Wait<'a>>,
}

pub struct Piece {
    pub name: &'static str,
    /// In terms of the protocol's locals.
    pub body: Block,
    /// The pieces that it jumps to, once for each jump.
    pub targets: Vec<PieceId>,
    /// Set in the pieces that end a transaction.
    exit: Option<Successor>,
}

#[derive(Default)]
pub struct Wait<'a> {
    pub arms: Vec<Resumption<'a>>,
    /// The statements before the await, in its block.
    pub before: &'a [Stmt],
    /// `Let`s that run again when a message arrives, so that their locals need not be saved.
    pub recomputed: Block,
}

pub struct Resumption<'a> {
    pub arm: &'a Arm,
    pub piece: PieceId,
}

/// Normal form leaves no other call in a `Return` of the protocol.
pub fn jump(piece: PieceId) -> Stmt {
    Stmt::Return(Expr::new(
        ExprKind::Call(FunctionId(piece), Vec::new()),
        Type::unit(),
    ))
}

pub fn jump_target(stmt: &Stmt) -> Option<PieceId> {
    match stmt {
        Stmt::Return(Expr {
            kind: ExprKind::Call(piece, _),
            ..
        }) => Some(piece.0),
        _ => None,
    }
}

impl<'a> Pieces<'a> {
    pub fn cut(protocol: &'a Block) -> Pieces<'a> {
        let mut cutter = Cutter {
            pieces: Pieces {
                all: Vec::new(),
                start: 0,
                waits: Vec::new(),
            },
            awaiting: HashSet::new(),
            phases: HashMap::new(),
            jumps: HashMap::new(),
        };
        cutter.survey(protocol);
        // Piece `k` waits in phase `k`, and the next one ends the protocol.
        let phases = cutter.phases.len();
        for exit in (0..phases).map(Successor::Phase).chain([Successor::End]) {
            let piece = cutter.add("stop", vec![Stmt::Return(Expr::unit())]);
            cutter.pieces.all[piece].exit = Some(exit);
        }
        cutter.pieces.waits.resize_with(phases, Wait::default);
        let start = cutter.block(protocol, phases);
        cutter.pieces.start = cutter.add("start", start);
        let mut pieces = cutter.pieces;
        for Piece { body, targets, .. } in &mut pieces.all {
            prune(body);
            body.each_stmt(|stmt| targets.extend(jump_target(stmt)));
        }
        pieces
    }

    /// The pieces in which a step begins.
    pub fn resumptions(&self) -> impl Iterator<Item = PieceId> {
        self.waits
            .iter()
            .flat_map(|wait| &wait.arms)
            .map(|arm| arm.piece)
    }

    /// The pieces that can run, each after those that it jumps to.
    pub fn bottom_up(&self) -> Vec<PieceId> {
        let mut seen = vec![false; self.all.len()];
        let mut order = Vec::new();
        let roots = self.resumptions().chain([self.start]);
        let mut pending: Vec<(PieceId, bool)> = roots.map(|piece| (piece, false)).collect();
        while let Some((piece, finished)) = pending.pop() {
            if finished {
                order.push(piece);
            } else if !std::mem::replace(&mut seen[piece], true) {
                pending.push((piece, true));
                pending.extend(
                    self.all[piece]
                        .targets
                        .iter()
                        .map(|&target| (target, false)),
                );
            }
        }
        order
    }

    /// For each piece, where a transaction that runs it can stop.
    pub fn successors(&self) -> Vec<BTreeSet<Successor>> {
        let mut successors = vec![BTreeSet::new(); self.all.len()];
        for id in self.bottom_up() {
            let piece = &self.all[id];
            let later = piece.targets.iter().flat_map(|&target| &successors[target]);
            successors[id] = later.copied().chain(piece.exit).collect();
        }
        successors
    }
}

/// Statements are told apart by their address.
struct Cutter<'a> {
    pieces: Pieces<'a>,
    awaiting: HashSet<*const Stmt>,
    phases: HashMap<*const Stmt, usize>,
    /// For each statement that has been cut open, where `break` and `continue` go.
    jumps: HashMap<Label, (PieceId, PieceId)>,
}

impl<'a> Cutter<'a> {
    /// Numbers the phases as guarding did. Tells whether the block awaits.
    fn survey(&mut self, block: &Block) -> bool {
        let mut any = false;
        for stmt in block {
            let mut awaits = matches!(stmt, Stmt::Select(_));
            if awaits {
                self.phases.insert(stmt, self.phases.len());
            }
            stmt.blocks()
                .into_iter()
                .for_each(|inner| awaits |= self.survey(inner));
            if awaits {
                self.awaiting.insert(stmt);
            }
            any |= awaits;
        }
        any
    }

    fn awaits(&self, stmt: &Stmt) -> bool {
        self.awaiting.contains(&std::ptr::from_ref(stmt))
    }

    fn add(&mut self, name: &'static str, body: Block) -> PieceId {
        self.pieces.all.push(Piece {
            name,
            body,
            targets: Vec::new(),
            exit: None,
        });
        self.pieces.all.len() - 1
    }

    /// The code that runs `block` and then `next`, up to the first await.
    fn block(&mut self, block: &'a [Stmt], next: PieceId) -> Block {
        let mut backwards = vec![jump(next)];
        for (index, stmt) in block.iter().enumerate().rev() {
            if !self.awaits(stmt) {
                backwards.push(self.copy(stmt, &mut Vec::new()));
                continue;
            }
            let after = match backwards.as_slice() {
                [only] if let Some(piece) = jump_target(only) => piece,
                _ => self.add("proceed", backwards.into_iter().rev().collect()),
            };
            backwards = self.open(stmt, &block[..index], after);
            backwards.reverse();
        }
        backwards.reverse();
        backwards
    }

    fn open(&mut self, stmt: &'a Stmt, before: &'a [Stmt], after: PieceId) -> Block {
        match stmt {
            Stmt::Select(arms) => {
                let phase = self.phases[&std::ptr::from_ref(stmt)];
                self.pieces.waits[phase].before = before;
                for arm in arms {
                    let body = self.block(&arm.body, after);
                    let piece = self.add("resume", body);
                    self.pieces.waits[phase]
                        .arms
                        .push(Resumption { arm, piece });
                }
                vec![jump(phase)]
            }
            Stmt::If(condition, then, otherwise) => {
                let mut code = vec![Stmt::If(
                    condition.clone(),
                    self.block(then, after),
                    Vec::new(),
                )];
                code.extend(self.block(otherwise, after));
                code
            }
            Stmt::Labelled(label, body) => {
                self.jumps.insert(*label, (after, after));
                self.block(body, after)
            }
            Stmt::While(label, condition, body) => {
                let head = self.add("repeat", Vec::new());
                let mut direct = vec![self.copy(stmt, &mut Vec::new())];
                prune(&mut direct);
                let goes_round = matches!(direct.as_slice(), [Stmt::While(same, _, body)]
                    if same == label && (!diverges(body) || continues(body, *label)));
                self.jumps.insert(*label, (after, head));
                let round = self.block(body, head);
                if !goes_round {
                    direct = vec![Stmt::If(condition.clone(), round, Vec::new())];
                }
                direct.push(jump(after));
                self.pieces.all[head].body = direct;
                vec![jump(head)]
            }
            _ => unreachable!("in normal form, no other statement awaits"),
        }
    }

    /// A statement as it is, except that awaits and jumps out of it go to other pieces.
    fn copy(&self, stmt: &Stmt, inside: &mut Vec<Label>) -> Stmt {
        let depth = inside.len();
        inside.extend(label_of(stmt));
        let mut block = |block: &Block| block.iter().map(|stmt| self.copy(stmt, inside)).collect();
        let copy = match stmt {
            Stmt::If(condition, then, otherwise) => {
                Stmt::If(condition.clone(), block(then), block(otherwise))
            }
            Stmt::While(label, condition, body) => {
                Stmt::While(*label, condition.clone(), block(body))
            }
            Stmt::Labelled(label, body) => Stmt::Labelled(*label, block(body)),
            Stmt::For(counted) => Stmt::For(Box::new(For {
                body: block(&counted.body),
                start: counted.start.clone(),
                end: counted.end.clone(),
                ..**counted
            })),
            Stmt::Select(_) => jump(self.phases[&std::ptr::from_ref(stmt)]),
            Stmt::Return(_) => jump(self.phases.len()),
            Stmt::Break(label) if !inside.contains(label) => jump(self.jumps[label].0),
            Stmt::Continue(label) if !inside.contains(label) => jump(self.jumps[label].1),
            _ => stmt.clone(),
        };
        inside.truncate(depth);
        copy
    }
}
