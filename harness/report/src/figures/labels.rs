//! Shortening names so that they can still be told apart.

use super::font;

/// Each name within `most`. No two look the same.
pub fn distinct(names: &[String], size: i32, most: i32) -> Vec<String> {
    let fit = |text: &str, taken: i32| font::shorten(text, size, most - taken);
    let mut labels: Vec<_> = names.iter().map(|name| fit(name, 0)).collect();
    for (index, alike) in collisions(&labels) {
        let alike: Vec<_> = alike.iter().map(|other| words(&names[*other])).collect();
        labels[index] = fit(&telling_words(&names[index], &alike), 0);
    }
    // A numbered label can in turn look like another, but never like another numbered one.
    while let Some(clashes) = Some(collisions(&labels)).filter(|it| !it.is_empty()) {
        for (index, _) in clashes {
            let number = format!(" ({})", index + 1);
            labels[index] = fit(&names[index], font::width(&number, size)) + &number;
        }
    }
    labels
}

/// Each label that looks like another, with all that look so.
fn collisions(labels: &[String]) -> Vec<(usize, Vec<usize>)> {
    let looks: Vec<_> = (labels.iter().map(|it| font::glyphs(it.trim()))).collect();
    let alike = |index| Vec::from_iter((0..looks.len()).filter(|it| looks[*it] == looks[index]));
    let all = (0..looks.len()).map(|index| (index, alike(index)));
    all.filter(|(_, alike)| alike.len() > 1).collect()
}

/// The first word, and those that some name among `alike` does not have in the same place.
fn telling_words(name: &str, alike: &[Vec<&str>]) -> String {
    let own = words(name);
    let mut label = String::new();
    for (index, word) in own.iter().enumerate() {
        let from_end = own.len() - 1 - index;
        let is_common = alike.iter().all(|other| other.get(index) == Some(word))
            || (alike.iter()).all(|other| other.iter().nth_back(from_end) == Some(word));
        if index == 0 || !is_common {
            label += word;
        } else if !label.ends_with('…') {
            label.truncate(label.trim_end_matches(|c: char| !c.is_alphanumeric()).len());
            label.push('…');
        }
    }
    label
}

/// The words of `kebab-case`, `camelCase` and the like, each with the punctuation after it.
fn words(name: &str) -> Vec<&str> {
    let mut words = Vec::new();
    let mut start = 0;
    for (last, (at, next)) in name.chars().zip(name.char_indices().skip(1)) {
        let begins = !last.is_alphanumeric()
            || last.is_numeric() != next.is_numeric()
            || (last.is_lowercase() && next.is_uppercase());
        if next.is_alphanumeric() && begins {
            words.push(&name[start..at]);
            start = at;
        }
    }
    words.push(&name[start..]);
    words
}
