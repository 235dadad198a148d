//! The one error type: file, place, cause and cure.

use std::fmt;
use std::path::{Path, PathBuf};

/// The result of anything in this crate that can fail.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// What kind of thing went wrong.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// An option, argument or campaign entry is missing or out of range.
    Setting,
    /// The operating system refused to read or write.
    Io,
    /// A file is damaged, ambiguous or of an unknown format.
    Format,
    /// A file is beyond one of the stated limits.
    Limit,
    /// The samples cannot be analysed as asked.
    Signal,
}

/// A failure, displayed as `file: place: cause; cure`.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Error(Box<Details>);

#[derive(Debug, Clone, PartialEq, Eq)]
struct Details {
    kind: ErrorKind,
    file: Option<PathBuf>,
    message: String,
}

impl Error {
    pub(crate) fn new(kind: ErrorKind, cause: impl fmt::Display, cure: impl fmt::Display) -> Self {
        Self::whole(kind, format!("{cause}; {cure}"))
    }

    /// An error whose message already holds its causes and cures.
    pub(crate) fn whole(kind: ErrorKind, message: String) -> Self {
        Self(Box::new(Details { kind, file: None, message }))
    }

    pub(crate) fn setting(cause: impl fmt::Display, cure: impl fmt::Display) -> Self {
        Self::new(ErrorKind::Setting, cause, cure)
    }

    pub(crate) fn format(cause: impl fmt::Display, cure: impl fmt::Display) -> Self {
        Self::new(ErrorKind::Format, cause, cure)
    }

    pub(crate) fn signal(cause: impl fmt::Display, cure: impl fmt::Display) -> Self {
        Self::new(ErrorKind::Signal, cause, cure)
    }

    pub(crate) fn damaged(cause: impl fmt::Display) -> Self {
        Self::format(cause, "the file is damaged or cut short, so copy or export it again")
    }

    pub(crate) fn too_new(
        format: &str,
        version: impl fmt::Display,
        known: impl fmt::Display,
    ) -> Self {
        let cause = format!(
            "this is {format} format_version {version}, and this hotfilm reads up to {known}"
        );
        Self::format(cause, "install a newer hotfilm")
    }

    pub(crate) fn reading(error: std::io::Error) -> Self {
        use std::io::ErrorKind::{InvalidData, InvalidInput, UnexpectedEof};
        match error.downcast::<Self>() {
            Ok(own) => own,
            Err(e) if matches!(e.kind(), InvalidData | InvalidInput | UnexpectedEof) => {
                Self::damaged(e)
            }
            Err(e) => Self::new(
                ErrorKind::Io,
                format!("cannot read: {e}"),
                "check the path and its permissions",
            ),
        }
    }

    pub(crate) fn writing(error: impl fmt::Display) -> Self {
        Self::new(
            ErrorKind::Io,
            format!("cannot write: {error}"),
            "check that the folder exists, is writable and has free space",
        )
    }

    /// Puts a place, such as a line or a channel, ahead of the cause.
    pub(crate) fn at(mut self, place: impl fmt::Display) -> Self {
        self.0.message = format!("{place}: {}", self.0.message);
        self
    }

    /// Names the file, unless one is named already.
    pub(crate) fn in_file(mut self, file: impl AsRef<Path>) -> Self {
        self.0.file.get_or_insert_with(|| file.as_ref().to_owned());
        self
    }

    /// What kind of thing went wrong.
    pub fn kind(&self) -> ErrorKind {
        self.0.kind
    }

    /// The file at fault, if there is one.
    pub fn file(&self) -> Option<&Path> {
        self.0.file.as_deref()
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(file) = self.file() {
            write!(f, "{}: ", file.display())?;
        }
        f.write_str(&self.0.message)
    }
}

impl std::error::Error for Error {}

/// Passes a finite value above zero and refuses any other by name.
pub(crate) fn positive(name: &str, value: f64) -> Result<f64> {
    if value > 0.0 && value.is_finite() {
        return Ok(value);
    }
    Err(Error::setting(format!("the {name} is {value}"), "give a number above zero"))
}

/// Passes a value inside `range` and refuses any other by name.
pub(crate) fn within(name: &str, value: f64, range: std::ops::RangeInclusive<f64>) -> Result<f64> {
    if range.contains(&value) && value.is_finite() {
        return Ok(value);
    }
    let cure = match (range.start(), range.end()) {
        (low, &f64::INFINITY) => format!("give a number of {low} or more"),
        (low, high) => format!("give a number from {low} to {high}"),
    };
    Err(Error::setting(format!("the {name} is {value}"), cure))
}

/// The known word that `word` is most likely a slip for.
pub(crate) fn nearest<'a>(word: &str, known: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let word = word.to_lowercase();
    known
        .into_iter()
        .map(|candidate| (strsim::jaro_winkler(&word, &candidate.to_lowercase()), candidate))
        .filter(|(likeness, _)| *likeness > 0.78)
        .min_by(|a, b| b.0.total_cmp(&a.0))
        .map(|(_, candidate)| candidate)
}

/// The first few of `items` joined by commas, for a message.
pub(crate) fn some_of<T: fmt::Display>(items: impl IntoIterator<Item = T>) -> String {
    let mut items = items.into_iter();
    let shown: Vec<String> = items.by_ref().take(8).map(|item| item.to_string()).collect();
    match items.count() {
        0 => shown.join(", "),
        more => format!("{} and {more} more", shown.join(", ")),
    }
}
