//! What each row and column of a file is taken for.

use serde::Serialize;

/// What a row or a column of a file was taken for.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, strum::Display)]
#[serde(rename_all = "lowercase")]
#[strum(serialize_all = "lowercase")]
#[non_exhaustive]
pub enum Role {
    /// A row that is no part of the table, such as a title, a setting or a comment.
    Title,
    /// A row that heads the columns.
    Heading,
    /// A row of the columns' units.
    Units,
    /// A row with one sample of each channel.
    Sample,
    /// A row that sums up the samples, such as their means.
    Statistic,
    /// A column that holds the time, or a part of it.
    Clock,
    /// A column that numbers the samples.
    Counter,
    /// A column of labels, events or notes.
    Marker,
    /// A column that holds a signal.
    Channel,
}

/// Neighbouring rows, or one column, with their [`Role`].
#[derive(Debug, Clone, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Part {
    /// What it was taken for.
    pub role: Role,
    /// The number of its first line or of its column, from 1.
    pub first: usize,
    /// The number of its last line, or again that of its column.
    pub last: usize,
    /// A column's name, or the start of the first line. It is empty for samples.
    pub text: String,
    /// The sheet or the position that it belongs to, if the file has several.
    pub table: Option<String>,
}

impl Part {
    pub(crate) fn new(role: Role, number: usize, text: impl Into<String>) -> Self {
        Self { role, first: number, last: number, text: text.into(), table: None }
    }
}
