//! Synthetic films, written as text in the layouts that instruments and spreadsheets use.

use hotfilm::Reader;
use rand::SeedableRng;
use rand_distr::{Distribution, StandardNormal};

pub const ROWS: usize = 400;
pub const RATE: f64 = 500.0;

/// A synthetic film's volts to four decimals: smooth noise about `level`, with a burst in every third 50 samples.
pub fn film(seed: u64, level: f64) -> Vec<f64> {
    let (mut rng, mut state) = (rand_xoshiro::Xoshiro256PlusPlus::seed_from_u64(seed), 0.0);
    let sample = |row: usize| {
        let noise: f64 = StandardNormal.sample(&mut rng);
        state = 0.8 * state + noise * if row / 50 % 3 == 1 { 0.02 } else { 0.004 };
        (1e4 * (level + state)).round() / 1e4
    };
    (0..ROWS).map(sample).collect()
}

pub fn films(seed: u64) -> [Vec<f64>; 2] {
    [film(seed, 2.1), film(!seed, 1.4)]
}

pub fn lines(count: usize, line: impl Fn(usize) -> String) -> String {
    (0..count).map(|row| line(row) + "\n").collect()
}

fn mean(values: &[f64]) -> f64 {
    values.iter().sum::<f64>() / values.len() as f64
}

pub fn rated() -> Reader {
    Reader::new().rate(RATE).unwrap()
}

/// The headings and the cells of the columns that give the time of a row, in one of the ways of writing it.
pub fn clock(way: usize, row: usize) -> (&'static str, String) {
    let (t, ms) = (row as f64 / RATE, 59_700 + 2 * row);
    match way {
        0 => ("", String::new()),
        1 => ("time|", format!("{t:.3}|")),
        2 => ("t [10^-3 s]|", format!("{}|", 2 * row)),
        3 => ("timestamp|", format!("{}|", 1_700_000_000_000 + 2 * row as u64)),
        4 => ("time|", format!("{}|", 1_700_000_000_000_000_000 + 2_000_000 * row as u64)),
        5 => ("Date|", format!("{:.11}|", 45_000.6 + t / 86_400.0)),
        6 => ("t|", format!("{:.10}|", 739_000.6 + t / 86_400.0)),
        7 => (
            "Hour|Minute|Second|",
            format!("9|{}|{:.3}|", 5 + ms / 60_000, (ms % 60_000) as f64 / 1e3),
        ),
        8 => (
            "YYYY|MM|DD|hh|mm|ss|ms|",
            format!("2021|7|9|9|{}|{}|{}|", 5 + ms / 60_000, ms / 1000 % 60, ms % 1000),
        ),
        9 => (
            "Number|Time|us|",
            format!(
                "{}|09:{:02}:{:02}|{}|",
                row + 1,
                5 + ms / 60_000,
                ms / 1000 % 60,
                ms % 1000 * 1000
            ),
        ),
        _ => ("time|packet|", format!("{t:.3}|{}|", (row + 200) % 256)),
    }
}

/// One way of saving two channels. Each field picks among the ways of one part of the file.
#[derive(Debug, Clone, Copy, Default)]
pub struct Saved {
    pub seed: u64,
    pub title: usize,
    pub heading: usize,
    pub units: usize,
    pub clock: usize,
    pub after: usize,
    pub code: usize,
    pub footer: usize,
    /// 0 is a channel to a column, 1 and 2 rows in turn with and without a label, and 3 one wrapped channel.
    pub arrangement: usize,
    pub dialect: usize,
}

impl Saved {
    /// The text, and the channels that it holds.
    pub fn write(self) -> (String, Vec<Vec<f64>>) {
        let mut wanted = films(self.seed).to_vec();
        let code = ["", "-9999", "-999.25", "99999"][self.code];
        if !code.is_empty() {
            [0, 77, ROWS - 1].iter().for_each(|&row| wanted[0][row] = f64::NAN);
        }
        let cell = |x: f64| if x.is_nan() { code.to_owned() } else { format!("{x:.4}") };
        let title =
            ["", "# A plate, seen from above.\n", "Run 12\nOperator: none given\n\n"][self.title];
        let (times, _) = clock(self.clock, 0);
        let before = |row: usize| clock(self.clock, row).1;
        let table = match self.arrangement {
            0 => self.by_columns(&wanted, cell),
            1 => {
                format!("{times}sensor|volts\n")
                    + &lines(2 * ROWS, |at| {
                        format!(
                            "{}P{}|{}",
                            before(at / 2),
                            at % 2 + 1,
                            cell(wanted[at % 2][at / 2])
                        )
                    })
            }
            2 => {
                format!("{times}volts\n")
                    + &lines(2 * ROWS, |at| before(at / 2) + &cell(wanted[at % 2][at / 2]))
            }
            _ => {
                wanted.truncate(1);
                let line =
                    |row: &[f64]| row.iter().map(|&x| cell(x)).collect::<Vec<_>>().join("|") + "\n";
                wanted[0].chunks(4 + self.footer).map(line).collect()
            }
        };
        let table = match self.dialect {
            0 => table.replace('|', ","),
            1 => table.replace('|', "\t"),
            _ => table.replace('.', ",").replace('|', ";").replace('\n', "\r\n"),
        };
        (title.to_owned() + &table, wanted)
    }

    fn by_columns(self, films: &[Vec<f64>], cell: impl Fn(f64) -> String) -> String {
        let (times, _) = clock(self.clock, 0);
        let (blank, more) =
            ("|".repeat(times.matches('|').count()), ["", "|count", "|Event"][self.after]);
        let heading = match self.heading {
            0 if self.after < 2 && (self.clock != 2) => String::new(),
            1 if self.clock == 0 && self.after == 0 => "Name|P1|P2\n".into(),
            2 if self.clock == 0 && self.after == 0 => "5|10\n".into(),
            _ => {
                format!("{times}P1|P2{more}\n")
                    + &["", "-|-\n", "V|V\n"].map(|units| {
                        if units.is_empty() { String::new() } else { format!("{blank}{units}") }
                    })[self.units]
            }
        };
        let row = |row: usize| {
            let after =
                [String::new(), format!("|{}", row + 7), format!("|{}", u8::from(row == 90))];
            format!(
                "{}{}|{}{}",
                clock(self.clock, row).1,
                cell(films[0][row]),
                cell(films[1][row]),
                after[self.after]
            )
        };
        let of_both = |statistic: fn(&[f64]) -> f64| {
            let present =
                |film: &Vec<f64>| film.iter().copied().filter(|x| !x.is_nan()).collect::<Vec<_>>();
            format!("{:.7}|{:.7}", statistic(&present(&films[0])), statistic(&present(&films[1])))
        };
        let end = if self.after > 0 { "|\n" } else { "\n" };
        let footer = match self.footer {
            1 => format!("{blank}{}{end}", of_both(mean)),
            2 if self.clock > 0 => format!("Mean{blank}{}{end}", of_both(mean)),
            3 => {
                format!("{blank}{}{end}{blank}{}{end}", of_both(mean), of_both(|x| x.iter().sum()))
            }
            _ => String::new(),
        };
        heading + &lines(ROWS, row) + &footer
    }

    pub fn reader(self) -> Reader {
        if self.clock == 0 || self.arrangement == 3 { rated() } else { Reader::new() }
    }
}
