//! What can go wrong, and the exit status that it leads to.

use std::fmt;

pub(crate) use prisma_tools::abridged;

/// How a run ends. The worst status of its parts is the run's.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Status {
    /// All is well.
    Success = 0,
    /// What was checked failed: the gate, a comparison or an expectation.
    Failed = 1,
    /// The arguments, the input or the environment cannot be used.
    Unusable = 2,
}

/// A message for the user, which names the place and the cause.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Error {
    /// What the command exits with.
    pub status: Status,
    /// It may have several lines.
    pub message: String,
}

/// What a stage gives.
pub type Result<T, E = Error> = std::result::Result<T, E>;

pub(crate) const MAX_ERRORS_SHOWN: usize = 10;
const MAX_NAMES_SHOWN: usize = 20;

impl Error {
    pub(crate) fn unusable(message: impl fmt::Display) -> Self {
        Self {
            status: Status::Unusable,
            message: message.to_string(),
        }
    }

    pub(crate) fn failed(message: impl fmt::Display) -> Self {
        Self {
            status: Status::Failed,
            message: message.to_string(),
        }
    }

    /// Says where it happened.
    pub(crate) fn at(self, place: impl fmt::Display) -> Self {
        Self {
            message: format!("{place}: {}", self.message),
            ..self
        }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)
    }
}

impl std::error::Error for Error {}

impl From<prisma_tools::Error> for Error {
    fn from(error: prisma_tools::Error) -> Self {
        Self::unusable(error.0)
    }
}

/// Like `collect`, but reports the first several errors and not only the first.
pub(crate) fn collect_all<T>(results: impl IntoIterator<Item = Result<T>>) -> Result<Vec<T>> {
    let (mut values, mut errors) = (Vec::new(), Vec::new());
    for result in results {
        match result {
            Ok(value) => values.push(value),
            Err(error) => errors.push(error),
        }
        if errors.len() == MAX_ERRORS_SHOWN {
            break;
        }
    }
    let joined = errors.into_iter().reduce(|first, next| Error {
        status: first.status.max(next.status),
        message: format!("{first}\nerror: {next}"),
    });
    joined.map_or(Ok(values), Err)
}

/// The end of a message about an unknown name: a valid one that is near it, or else all of them.
pub(crate) fn nearest<S: AsRef<str>>(wrong: &str, valid: impl IntoIterator<Item = S>) -> String {
    /// Parameters and extensions would make unrelated names look alike.
    fn stem(name: &str) -> &str {
        name.split(['(', '.']).next().unwrap_or(name)
    }
    let wrong: String = wrong.to_lowercase().chars().take(100).collect();
    let length = stem(&wrong).chars().count();
    let most_typos = ((length + 1) / 3).min(3);
    let mut names: Vec<String> = valid.into_iter().map(|it| it.as_ref().into()).collect();
    let near = (names.iter().map(|name| (name, name.to_lowercase())))
        .filter(|(_, name)| {
            let is_short_for = length >= 3 && name.starts_with(&wrong);
            is_short_for || strsim::osa_distance(stem(&wrong), stem(name)) <= most_typos
        })
        .min_by_key(|(_, name)| strsim::osa_distance(&wrong, name));
    if let Some((name, _)) = near {
        return format!("did you mean `{name}`?");
    }
    names.sort();
    names.dedup();
    match names.len() {
        0 => "there are none".into(),
        1 => format!("there is only `{}`", names[0]),
        2..=MAX_NAMES_SHOWN => format!("there are `{}`", names.join("`, `")),
        count => format!("none of the {count} that there are is like it"),
    }
}

#[cfg(test)]
mod tests {
    use super::nearest;

    #[test]
    fn only_a_near_name_is_suggested() {
        let names = ["reverts", "add(uint256)"];
        assert_eq!(nearest("Revrets", names), "did you mean `reverts`?");
        assert_eq!(nearest("add(bool)", names), "did you mean `add(uint256)`?");
        for far in ["repeat", "pay(uint256)", ""] {
            assert_eq!(nearest(far, names), "there are `add(uint256)`, `reverts`");
        }
    }
}
