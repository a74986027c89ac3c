//! A study's sources side by side, with the gas of each line.

use std::collections::BTreeMap;

use super::highlight;
use crate::escape::markup;
use crate::number::grouped;
use crate::{HANDWRITTEN, Kind, Line, PRISMA_EVM, PRISMA_SOLIDITY, SourceFile, Study, Variant};

/// In a file that is not the variant's own, only lines this near to code are shown.
const CONTEXT: usize = 3;

pub fn render(study: &Study) -> String {
    let mut variants: Vec<_> = (study.variants.iter().filter(|it| !it.files.is_empty())).collect();
    let order = [PRISMA_EVM, HANDWRITTEN, PRISMA_SOLIDITY];
    variants.sort_by_key(|it| order.iter().take_while(|name| **name != it.name).count());
    // All bars of a study have one scale, so that the sides can be compared.
    let all = variants.iter().flat_map(|it| &it.lines).map(sums);
    let most = all.fold([1; 2], |[a, b], [c, d]| [a.max(c), b.max(d)]);
    let columns = |variants: &[&Variant]| {
        let columns = variants.iter().map(|it| column(it, most));
        format!(
            "<div class=\"sources\">\n{}</div>",
            String::from_iter(columns)
        )
    };
    let (first, others) = variants.split_at(variants.len().min(2));
    let mut html = String::new();
    if !first.is_empty() {
        html += &format!(
            "<details open=\"\"><summary>Gas by line <small>over all successful transactions; \
             point at a figure to see its functions</small></summary>\n{}</details>\n",
            columns(first)
        );
    }
    if !others.is_empty() {
        let names = Vec::from_iter(others.iter().map(|it| it.name.as_str()));
        html += &format!(
            "<details><summary>The same for {}</summary>\n{}</details>\n",
            markup(&names.join(", ")),
            columns(others)
        );
    }
    html
}

fn column(variant: &Variant, most: [u64; 2]) -> String {
    let mut body = String::new();
    for line in variant.lines.iter().filter(|it| it.line.is_none()) {
        let cells = gas_cells(line, most);
        body += &format!("<tr><td></td>{cells}<td class=\"c\">no line</td></tr>\n");
    }
    for (index, file) in variant.files.iter().enumerate() {
        let lines = variant.lines.iter().filter(|it| it.file == file.name);
        let lines = lines.filter_map(|it| Some((it.line?, it))).collect();
        body += &format!("<tr><th colspan=\"4\">{}</th></tr>\n", markup(&file.name));
        body += &rows(file, index == 0, &lines, most);
    }
    format!(
        "<div><h5>{}</h5><div class=\"listing\" tabindex=\"0\"><table><thead><tr><th></th>\
         <th>Deploy</th><th>Calls</th><th></th></tr></thead>\n<tbody>{body}</tbody></table></div></div>\n",
        markup(&variant.name)
    )
}

fn rows(file: &SourceFile, is_own: bool, lines: &BTreeMap<usize, &Line>, most: [u64; 2]) -> String {
    let mut html = String::new();
    for (number, code) in (1_usize..).zip(highlight::lines(&file.text)) {
        let near = number.saturating_sub(CONTEXT)..=number + CONTEXT;
        if !is_own && file.ran.range(near).next().is_none() {
            continue;
        }
        let (class, cells) = match (lines.get(&number), file.ran.get(&number)) {
            (Some(line), _) => ("", gas_cells(line, most)),
            (_, Some(false)) => (" class=\"unrun\"", "<td colspan=\"2\">not run</td>".into()),
            _ => ("", "<td colspan=\"2\"></td>".into()),
        };
        html += &format!("<tr{class}><td>{number}</td>{cells}<td><code>{code}</code></td></tr>\n");
    }
    html
}

fn gas_cells(line: &Line, most: [u64; 2]) -> String {
    let calls = line.gas.iter().filter(|(name, _)| !is_deployment(name));
    let calls = calls.map(|(name, gas)| format!("{name}: {}", grouped(*gas as f64)));
    let title = format!(" title=\"{}\"", markup(&Vec::from_iter(calls).join("\n")));
    let cell = |((gas, most), title): ((u64, u64), &str)| match gas {
        0 => "<td></td>".to_owned(),
        _ => format!(
            "<td style=\"--bar:{:.0}%\"{title}>{}</td>",
            100.0 * gas as f64 / most as f64,
            grouped(gas as f64)
        ),
    };
    let cells = sums(line).into_iter().zip(most).zip(["", &title]);
    cells.map(cell).collect()
}

/// A line's gas in deployments, and in calls.
fn sums(line: &Line) -> [u64; 2] {
    [true, false].map(|deploys| {
        let each = line.gas.iter().filter(|it| is_deployment(it.0) == deploys);
        each.map(|(_, gas)| gas).sum()
    })
}

fn is_deployment(function: &str) -> bool {
    function == Kind::Deploy.label(function)
}
