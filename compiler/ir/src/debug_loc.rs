//! Where code was written.

use prisma_source::Span;
use std::fmt;
use std::sync::Arc;

/// A position in the source, with the chain of calls that were inlined on the way to it.
///
/// All of them are equal, so a position never keeps two pieces of code from being shared, and
/// never changes what is generated. Compare their [`frames`](DebugLoc::frames) instead.
#[derive(Clone, Default)]
pub struct DebugLoc(Option<Arc<Node>>);

enum Node {
    At {
        span: Span,
        inlined_at: DebugLoc,
    },
    /// Several in order, each of which is an `At`. The first may be unknown instead.
    Merged(Vec<DebugLoc>),
}

impl DebugLoc {
    /// That of code which the compiler has made up.
    pub const UNKNOWN: DebugLoc = DebugLoc(None);

    pub fn at(span: Span) -> DebugLoc {
        let inlined_at = DebugLoc::UNKNOWN;
        DebugLoc(Some(Arc::new(Node::At { span, inlined_at })))
    }

    /// That of code which stands for all of these.
    pub fn merged<'a>(all: impl IntoIterator<Item = &'a DebugLoc>) -> DebugLoc {
        let all = all.into_iter().flat_map(DebugLoc::alternatives);
        let mut all: Vec<DebugLoc> = all.cloned().collect();
        all.sort_by_cached_key(DebugLoc::frames);
        all.dedup_by(|a, b| a.spans().eq(b.spans()));
        match all.len() {
            ..=1 => all.pop().unwrap_or_default(),
            _ => DebugLoc(Some(Arc::new(Node::Merged(all)))),
        }
    }

    /// The same position in a copy of its function that takes the place of `call`.
    pub fn inlined_at(&self, call: &DebugLoc) -> DebugLoc {
        let node = match self.0.as_deref() {
            _ if call.0.is_none() => return self.clone(),
            None => return call.clone(),
            Some(Node::At { span, inlined_at }) => Node::At {
                span: *span,
                inlined_at: inlined_at.inlined_at(call),
            },
            Some(Node::Merged(all)) => {
                let all: Vec<DebugLoc> = all.iter().map(|it| it.inlined_at(call)).collect();
                return DebugLoc::merged(&all);
            }
        };
        DebugLoc(Some(Arc::new(node)))
    }

    pub fn known(&self) -> Option<&DebugLoc> {
        self.0.is_some().then_some(self)
    }

    /// Takes the other position, unless it has one.
    pub fn fill(&mut self, other: &DebugLoc) {
        if self.0.is_none() {
            self.clone_from(other);
        }
    }

    /// The positions that were merged into this one, or else only itself.
    pub fn alternatives(&self) -> &[DebugLoc] {
        match self.0.as_deref() {
            Some(Node::Merged(all)) => all,
            _ => std::slice::from_ref(self),
        }
    }

    /// The innermost of the [`frames`](DebugLoc::frames).
    pub fn span(&self) -> Option<Span> {
        self.spans().next()
    }

    /// The position, and then each inlined call that leads to it, from the inside out. Of several
    /// [`alternatives`](DebugLoc::alternatives) it takes the first.
    pub fn frames(&self) -> Vec<Span> {
        self.spans().collect()
    }

    fn spans(&self) -> impl Iterator<Item = Span> {
        let frames = std::iter::successors(self.split(), |(_, outer)| outer.split());
        frames.map(|(span, _)| span)
    }

    fn split(&self) -> Option<(Span, &DebugLoc)> {
        match self.0.as_deref()? {
            Node::At { span, inlined_at } => Some((*span, inlined_at)),
            Node::Merged(all) => all[0].split(),
        }
    }
}

impl PartialEq for DebugLoc {
    fn eq(&self, _: &DebugLoc) -> bool {
        true
    }
}

impl Eq for DebugLoc {}

/// The lines of each alternative.
impl fmt::Debug for DebugLoc {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let lines = |loc: &DebugLoc| Vec::from_iter(loc.spans().map(|span| span.start.line));
        let all = self.alternatives().iter();
        f.debug_set().entries(all.map(lines)).finish()
    }
}
