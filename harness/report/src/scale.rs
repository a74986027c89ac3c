//! What one more game costs, in each way of playing it.

use crate::csv_files;
use crate::escape::spreadsheet;
use crate::number::grouped;
use crate::series::Curve;
use crate::tables::{Table, or_dash};
use crate::{Error, Game, HANDWRITTEN, Outcome, PRISMA_EVM, Results, Transaction, Variant};

const COLUMNS: &str = "game,way,study,variant,first_gas,next_gas";

/// What the tables call the baseline of a game.
const EXPERT: &str = "Solidity with a map";

/// The numbers of games in the figure.
pub const COUNTS: [u64; 6] = [1, 2, 4, 6, 8, 10];

/// One scenario of one variant.
struct Way<'a> {
    game: &'a str,
    name: &'a str,
    study: &'a str,
    variant: &'a str,
    /// Whether it is the first of its study.
    is_usual: bool,
    /// All before the last game, with any deployment.
    first: u64,
    next: u64,
}

fn ways(results: &Results) -> Vec<Way<'_>> {
    let mut ways = Vec::new();
    for study in &results.studies {
        let Some(game) = &study.game else { continue };
        let is_shown = |it: &&Variant| [HANDWRITTEN, PRISMA_EVM].contains(&&*it.name);
        for variant in study.variants.iter().filter(is_shown) {
            let runs = variant
                .transactions
                .chunk_by(|a, b| a.scenario == b.scenario);
            for (index, run) in runs.enumerate() {
                let [first, next] = split(run, game);
                ways.push(Way {
                    game: &game.name,
                    name: if variant.name == HANDWRITTEN {
                        EXPERT
                    } else {
                        &run[0].scenario
                    },
                    study: &study.name,
                    variant: &variant.name,
                    is_usual: index == 0,
                    first,
                    next,
                });
            }
        }
    }
    ways
}

/// The gas before the last start, and from there on.
fn split(run: &[Transaction], game: &Game) -> [u64; 2] {
    let run: Vec<_> = run.iter().filter(|tx| tx.outcome == Outcome::Ok).collect();
    let last = run.iter().rposition(|tx| tx.function == game.start);
    <[_; 2]>::from(run.split_at(last.unwrap_or(0))).map(|part| part.iter().map(|tx| tx.gas).sum())
}

fn distinct<'a>(names: impl Iterator<Item = &'a str>) -> Vec<&'a str> {
    names.fold(Vec::new(), |mut seen, name| {
        seen.extend((!seen.contains(&name)).then_some(name));
        seen
    })
}

pub fn games(results: &Results) -> Vec<&str> {
    distinct(ways(results).iter().map(|it| it.game))
}

/// Total gas at each of [`COUNTS`], for each of [`games`].
pub fn curves(results: &Results) -> Vec<Curve<'_>> {
    let (ways, games) = (ways(results), games(results));
    let total = |name: &str, game: &str, count: u64| {
        let way = ways.iter().find(|it| (it.name, it.game) == (name, game))?;
        Some((way.first + (count - 1) * way.next) as f64)
    };
    let curve = |name| Curve {
        variant: name,
        gas: Vec::from(
            COUNTS.map(|count| games.iter().map(|game| total(name, game, count)).collect()),
        ),
    };
    let usual = distinct(ways.iter().filter(|it| it.is_usual).map(|it| it.name));
    usual.into_iter().map(curve).collect()
}

/// The gas of one more game.
pub fn table(results: &Results) -> Table {
    let ways = ways(results);
    let names = distinct(ways.iter().map(|it| it.name));
    let mut table = Table::new(&["Game"], names.iter().copied());
    for game in games(results) {
        let cell = |name: &&str| {
            let way = ways.iter().find(|it| (it.name, it.game) == (*name, game));
            or_dash(way.map(|it| grouped(it.next as f64)))
        };
        table.row(&[game], names.iter().map(cell));
    }
    table
}

pub fn csv(results: &Results) -> Result<String, Error> {
    let rows = ways(results).into_iter().map(|way| {
        let [game, name, study, variant] =
            [way.game, way.name, way.study, way.variant].map(spreadsheet);
        [
            game,
            name,
            study,
            variant,
            way.first.to_string(),
            way.next.to_string(),
        ]
    });
    csv_files::write(COLUMNS, rows.collect())
}
