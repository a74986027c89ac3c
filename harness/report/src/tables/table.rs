//! A table that renders as plain text, Markdown, booktabs and HTML.

use unicode_width::UnicodeWidthStr;

use crate::escape;

/// Columns of names, then columns of numbers. Cells hold raw text; each renderer escapes it.
pub struct Table {
    header: Vec<String>,
    name_columns: usize,
    /// Runs of rows that belong together.
    groups: Vec<Vec<Vec<String>>>,
}

impl Table {
    pub fn new<S: ToString>(names: &[&str], numbers: impl IntoIterator<Item = S>) -> Self {
        let mut header: Vec<_> = names.iter().map(|name| name.to_string()).collect();
        header.extend(numbers.into_iter().map(|title| title.to_string()));
        Self {
            header,
            name_columns: names.len(),
            groups: Vec::new(),
        }
    }

    /// Adds a row. It joins the previous row's group if both have the same first name.
    pub fn row(&mut self, names: &[&str], numbers: impl IntoIterator<Item = String>) {
        let row: Vec<_> = names
            .iter()
            .map(|name| name.to_string())
            .chain(numbers)
            .collect();
        debug_assert_eq!(row.len(), self.header.len());
        match self.groups.last_mut() {
            Some(group) if group[0][0] == row[0] => group.push(row),
            _ => self.groups.push(vec![row]),
        }
    }

    pub fn is_empty(&self) -> bool {
        self.groups.is_empty()
    }

    /// Every row repeats its group's name, so that `grep` finds it.
    pub fn text(&self) -> String {
        let (rows, widths) = self.padded(escape::plain);
        let rule = widths.iter().map(|width| "-".repeat(*width)).collect();
        let lines = with_rule(rows, rule).map(|row| format!("{}\n", row.join("  ").trim_end()));
        lines.collect()
    }

    pub fn markdown(&self) -> String {
        let (rows, widths) = self.padded(escape::markdown);
        let rule = widths.iter().enumerate().map(|(column, width)| {
            let end = if column < self.name_columns { '-' } else { ':' };
            format!("{}{end}", "-".repeat(width - 1))
        });
        with_rule(rows, rule.collect())
            .map(|row| format!("| {} |\n", row.join(" | ")))
            .collect()
    }

    pub fn latex(&self) -> String {
        let numbers = self.header.len() - self.name_columns;
        let columns = "l".repeat(self.name_columns) + &"r".repeat(numbers);
        let header: Vec<_> = self
            .header
            .iter()
            .map(|title| escape::latex(title))
            .collect();
        let mut text = format!(
            "% Written by evaluate. Needs \\usepackage{{booktabs}}.\n\
             \\begin{{tabular}}{{{columns}}}\n\\toprule\n{} \\\\\n\\midrule\n",
            header.join(" & ")
        );
        let groups = self.each_group(|cells| {
            let cells = cells.iter().map(|(cell, is_number)| match is_number {
                true if cell.starts_with('-') && cell.len() > 1 => {
                    format!("$-${}", escape::latex(&cell[1..]))
                }
                true if *cell == "-" => "--".to_owned(),
                _ => escape::latex(cell),
            });
            format!("{} \\\\\n", cells.collect::<Vec<_>>().join(" & "))
        });
        text += &groups.join("\\addlinespace\n");
        text + "\\bottomrule\n\\end{tabular}\n"
    }

    pub fn html(&self) -> String {
        let cell = |tag: &str, text: &str, is_number: bool| {
            let class = if is_number { " class=\"n\"" } else { "" };
            format!("<{tag}{class}>{}</{tag}>", escape::markup(text))
        };
        let titles = self.header.iter().enumerate();
        let header: String = titles
            .map(|(i, title)| cell("th", title, i >= self.name_columns))
            .collect();
        let groups = self.each_group(|cells| {
            let cells = cells.iter().map(|(text, is_number)| match is_number {
                true => cell("td", &text.replace('-', "\u{2212}"), true),
                false => cell("td", text, false),
            });
            format!("<tr>{}</tr>\n", cells.collect::<String>())
        });
        let body: String = groups
            .iter()
            .map(|rows| format!("<tbody>{rows}</tbody>"))
            .collect();
        format!(
            "<div class=\"scroll\"><table><thead><tr>{header}</tr></thead>\n{body}</table></div>\n"
        )
    }

    /// Renders each group from its rows' (text, is a number), with its name only in the first.
    fn each_group(&self, render_row: impl Fn(&[(&str, bool)]) -> String) -> Vec<String> {
        let render = |(index, row): (usize, &Vec<String>)| {
            let columns = row.iter().enumerate();
            let mut cells: Vec<_> = columns
                .map(|(i, cell)| (cell.as_str(), i >= self.name_columns))
                .collect();
            if index > 0 {
                cells[0].0 = "";
            }
            render_row(&cells)
        };
        self.groups
            .iter()
            .map(|group| group.iter().enumerate().map(render).collect())
            .collect()
    }

    /// The header and all rows, escaped and aligned, and the columns' widths.
    fn padded(&self, escape: fn(&str) -> String) -> (Vec<Vec<String>>, Vec<usize>) {
        let rows = std::iter::once(&self.header).chain(self.groups.iter().flatten());
        let mut rows: Vec<Vec<_>> = rows
            .map(|row| row.iter().map(|cell| escape(cell)).collect())
            .collect();
        let widest = |column: usize| {
            rows.iter()
                .map(|row| row[column].width())
                .fold(3, usize::max)
        };
        let widths: Vec<_> = (0..self.header.len()).map(widest).collect();
        for (column, cell) in rows.iter_mut().flat_map(|row| row.iter_mut().enumerate()) {
            let padding = " ".repeat(widths[column] - cell.width());
            let at = if column < self.name_columns {
                cell.len()
            } else {
                0
            };
            cell.insert_str(at, &padding);
        }
        (rows, widths)
    }
}

fn with_rule(mut rows: Vec<Vec<String>>, rule: Vec<String>) -> impl Iterator<Item = Vec<String>> {
    rows.insert(1, rule);
    rows.into_iter()
}
