//! Passes over samples in the widest vectors that the processor has, chosen at run time.

use std::sync::LazyLock;

use fearless_simd::{Level, dispatch, f32x16, f64x8, prelude::*};

/// The widest vectors that the processor has, unless `HOTFILM_KERNELS=avx2` in the environment holds them to those.
#[inline(always)]
pub(crate) fn level() -> Level {
    static CHOSEN: LazyLock<Level> = LazyLock::new(|| {
        #[cfg(target_arch = "x86_64")]
        if let Some(avx2) = Level::new().as_avx2()
            && std::env::var_os("HOTFILM_KERNELS")
                .is_some_and(|name| name.eq_ignore_ascii_case("avx2"))
        {
            return Level::Avx2(avx2);
        }
        Level::new()
    });
    *CHOSEN
}

/// The name of the vector kernels in use, such as AVX2.
pub fn kernels() -> &'static str {
    // A build may leave some kernels out, so the name is that of those which really run.
    match dispatch!(level(), simd => simd.level()) {
        #[cfg(target_arch = "x86_64")]
        Level::Avx512(_) => "AVX-512",
        #[cfg(target_arch = "x86_64")]
        Level::Avx2(_) => "AVX2",
        #[cfg(target_arch = "x86_64")]
        Level::Sse4_2(_) => "SSE4.2",
        #[cfg(target_arch = "x86_64")]
        Level::Sse2(_) => "SSE2",
        #[cfg(target_arch = "aarch64")]
        Level::Neon(_) => "NEON",
        _ => "portable",
    }
}

/// Runs `work` compiled for this processor, so that loops inlined into it are vectorised.
#[inline(always)]
pub(crate) fn widest<R>(work: impl FnOnce() -> R) -> R {
    dispatch!(level(), _ => work())
}

/// The lanes of a vector in single precision.
pub(crate) const LANES: usize = 16;

/// The vector that starts `at` so many `values`.
#[inline(always)]
pub(crate) fn load<S: Simd>(simd: S, values: &[f32], at: usize) -> f32x16<S> {
    f32x16::from_slice(simd, &values[at..at + LANES])
}

/// The sum and the sum of squares of `samples − centre`.
pub(crate) fn sums(samples: &[f64], centre: f64) -> (f64, f64) {
    dispatch!(level(), simd => {
        let zero = f64x8::splat(simd, 0.0);
        let (mut sum, mut squares) = ([zero; 2], [zero; 2]);
        let (chunks, rest) = samples.as_chunks::<16>();
        for chunk in chunks {
            for half in 0..2 {
                let x = f64x8::from_slice(simd, &chunk[8 * half..][..8]) - centre;
                sum[half] += x;
                squares[half] = x.mul_add(x, squares[half]);
            }
        }
        let whole = ((sum[0] + sum[1]).reduce_sum(), (squares[0] + squares[1]).reduce_sum());
        rest.iter().fold(whole, |(s, q), x| (s + (x - centre), q + (x - centre) * (x - centre)))
    })
}

/// The sums of the first four powers of `samples − centre`.
pub(crate) fn power_sums(samples: &[f64], centre: f64) -> [f64; 4] {
    dispatch!(level(), simd => {
        let mut sums = [f64x8::splat(simd, 0.0); 4];
        let (chunks, rest) = samples.as_chunks::<8>();
        for chunk in chunks {
            let x = f64x8::from_slice(simd, chunk) - centre;
            let square = x * x;
            sums = [
                sums[0] + x,
                sums[1] + square,
                square.mul_add(x, sums[2]),
                square.mul_add(square, sums[3]),
            ];
        }
        let whole = [sums[0].reduce_sum(), sums[1].reduce_sum(), sums[2].reduce_sum(), sums[3].reduce_sum()];
        rest.iter().map(|x| x - centre).fold(whole, |[a, b, c, d], x| {
            [a + x, b + x * x, c + x * x * x, d + x * x * x * x]
        })
    })
}

/// The least and greatest of `samples`, which must not hold NaN.
pub(crate) fn extremes(samples: &[f64]) -> (f64, f64) {
    dispatch!(level(), simd => {
        let mut low = f64x8::splat(simd, f64::INFINITY);
        let mut high = f64x8::splat(simd, f64::NEG_INFINITY);
        let (chunks, rest) = samples.as_chunks::<8>();
        for chunk in chunks {
            let x = f64x8::from_slice(simd, chunk);
            (low, high) = (low.min(x), high.max(x));
        }
        rest.iter().fold((low.reduce_min(), high.reduce_max()), |(l, h), &x| (l.min(x), h.max(x)))
    })
}

/// As [`extremes`], passing over NaN.
pub(crate) fn known_extremes(samples: &[f64]) -> (f64, f64) {
    #[inline(always)]
    fn extremes<S: Simd>(simd: S, samples: &[f64]) -> (f64, f64) {
        // As many registers as keep the processor busy, each with its chain of comparisons.
        let mut low = [S::f64s::splat(simd, f64::INFINITY); 4];
        let mut high = [S::f64s::splat(simd, f64::NEG_INFINITY); 4];
        let chunks = samples.chunks_exact(4 * S::f64s::LEN);
        let rest = chunks.remainder();
        for chunk in chunks {
            for (part, x) in chunk.chunks_exact(S::f64s::LEN).enumerate() {
                let x = S::f64s::from_slice(simd, x);
                low[part] = x.simd_lt(low[part]).select(x, low[part]);
                high[part] = x.simd_gt(high[part]).select(x, high[part]);
            }
        }
        let low = low[0].min(low[1]).min(low[2].min(low[3]));
        let whole = (low.reduce_min(), high[0].max(high[1]).max(high[2].max(high[3])).reduce_max());
        rest.iter().fold(whole, |(l, h), &x| (l.min(x), h.max(x)))
    }
    dispatch!(level(), simd => extremes(simd, samples))
}

/// As [`extremes`], of those `values` that are finite. It is slower.
pub(crate) fn finite_extremes(values: impl IntoIterator<Item = f64>) -> (f64, f64) {
    let finite = values.into_iter().filter(|x| x.is_finite());
    finite.fold(NO_EXTREMES, |extremes, x| wider(extremes, (x, x)))
}

/// As [`finite_extremes`], and quick unless a sample is infinite.
pub(crate) fn finite_extremes_of(samples: &[f64]) -> (f64, f64) {
    let (low, high) = known_extremes(samples);
    if (high - low).is_finite() { (low, high) } else { finite_extremes(samples.iter().copied()) }
}

/// The least and greatest of no values.
pub(crate) const NO_EXTREMES: (f64, f64) = (f64::INFINITY, f64::NEG_INFINITY);

/// The extremes of two sets of values together.
pub(crate) fn wider(some: (f64, f64), others: (f64, f64)) -> (f64, f64) {
    (some.0.min(others.0), some.1.max(others.1))
}

/// As [`extremes`], in single precision.
pub(crate) fn range(values: &[f32]) -> (f32, f32) {
    dispatch!(level(), simd => {
        let (mut low, mut high) = (f32x16::splat(simd, f32::MAX), f32x16::splat(simd, f32::MIN));
        let (chunks, rest) = values.as_chunks::<16>();
        for chunk in chunks {
            let x = f32x16::from_slice(simd, chunk);
            (low, high) = (low.min(x), high.max(x));
        }
        rest.iter().fold((low.reduce_min(), high.reduce_max()), |(l, h), &x| (l.min(x), h.max(x)))
    })
}

/// Bit `i` is set where `test(i)` holds, for `i` below `count` (at most 64).
#[inline(always)]
pub(crate) fn bits(count: usize, test: impl Fn(usize) -> bool) -> u64 {
    (0..count).fold(0, |mask, i| mask | u64::from(test(i)) << i)
}

/// The places of the bits that are set in `mask`, from the lowest.
#[inline(always)]
pub(crate) fn set_bits(mut mask: u64) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let place = (mask != 0).then_some(mask.trailing_zeros() as usize);
        mask &= mask.wrapping_sub(1);
        place
    })
}

/// Bit `i` is set where the size of sample `i` is at least `level`, for up to 64 samples.
#[inline(always)]
pub(crate) fn at_least<S: Simd>(simd: S, samples: &[f64], level: f64) -> u64 {
    let Ok(samples) = <&[f64; 64]>::try_from(samples) else {
        return bits(samples.len().min(64), |i| samples[i].abs() >= level);
    };
    let mut mask = 0;
    for (i, chunk) in samples.as_chunks::<8>().0.iter().enumerate() {
        mask |= f64x8::from_slice(simd, chunk).abs().simd_ge(level).to_bitmask() << (8 * i);
    }
    mask
}

/// Ten times the decimal logarithm of a positive power, to 0.001 dB and fit to be vectorised.
#[inline(always)]
pub(crate) fn decibels(power: f32) -> f32 {
    let bits = power.to_bits();
    let exponent = (bits >> 23) as i32 - 127;
    let mantissa = f32::from_bits(bits & 0x007f_ffff | 0x3f80_0000);
    // The series of ln m in (m − 1)/(m + 1).
    let z = (mantissa - 1.0) / (mantissa + 1.0);
    let log = z * (2.0 + z * z * (2.0 / 3.0 + z * z * 0.43));
    (exponent as f32 * std::f32::consts::LN_2 + log) * (10.0 * std::f32::consts::LOG10_E)
}

/// The whole number nearest to a `value` from 0 to 2²², fit to be vectorised as a cast is not.
#[inline(always)]
pub(crate) fn whole(value: f32) -> u32 {
    // Adding 2²³ leaves it in the lowest bits.
    (value + 8_388_608.0).to_bits() & 0x003f_ffff
}

/// The sum of the products of two slices, as far as the shorter goes.
#[inline(always)]
pub(crate) fn dot(a: &[f32], b: &[f32]) -> f32 {
    let length = a.len().min(b.len());
    let [(a, a_rest), (b, b_rest)] = [a[..length].as_chunks::<8>(), b[..length].as_chunks::<8>()];
    let mut sums = [0.0; 8];
    for (a, b) in a.iter().zip(b) {
        (0..8).for_each(|i| sums[i] += a[i] * b[i]);
    }
    let sum =
        ((sums[0] + sums[4]) + (sums[2] + sums[6])) + ((sums[1] + sums[5]) + (sums[3] + sums[7]));
    a_rest.iter().zip(b_rest).fold(sum, |sum, (a, b)| sum + a * b)
}

/// The mean of at least one value. The first is taken off the rest, so that a long sum keeps its digits.
#[inline(always)]
pub(crate) fn mean(values: &[f32]) -> f32 {
    let (mut sums, (chunks, rest)) = ([0.0; 32], values.as_chunks::<32>());
    for chunk in chunks {
        sums = array(|i| sums[i] + (chunk[i] - values[0]));
    }
    let sum = sums.iter().sum::<f32>() + rest.iter().map(|x| x - values[0]).sum::<f32>();
    values[0] + sum / values.len() as f32
}

/// As `std::array::from_fn`, which is not always inlined, and then not vectorised.
#[inline(always)]
pub(crate) fn array<const N: usize>(value: impl Fn(usize) -> f32) -> [f32; N] {
    let mut values = [0.0; N];
    for (index, slot) in values.iter_mut().enumerate() {
        *slot = value(index);
    }
    values
}

/// Lane 0 of each of `N` vectors, then lane 1 of each, and so on. For a square that is its transpose.
#[inline(always)]
pub(crate) fn transposed<S: Simd, V: SimdBase<S>, const N: usize>(mut tile: [V; N]) -> [V; N] {
    for _ in 0..N.ilog2() {
        let before = tile;
        for i in 0..N / 2 {
            (tile[2 * i], tile[2 * i + 1]) = before[i].interleave(before[i + N / 2]);
        }
    }
    tile
}

/// The sums of each `N` neighbouring lanes of `N` vectors in a row. `N` is a power of two up to 16.
/// That is far cheaper than summing across each vector.
#[inline(always)]
pub(crate) fn run_sums<S: Simd, const N: usize>(mut vectors: [f32x16<S>; N]) -> f32x16<S> {
    for round in 1..=N.ilog2() {
        for i in 0..N >> round {
            let (even, odd) = vectors[2 * i].deinterleave(vectors[2 * i + 1]);
            vectors[i] = even + odd;
        }
    }
    vectors[0]
}

/// Every kind of vector that this processor can run.
#[cfg(test)]
pub(crate) fn levels() -> Vec<Level> {
    let best = Level::new();
    let mut levels = vec![best, Level::baseline()];
    #[cfg(target_arch = "x86_64")]
    levels.extend(best.as_avx2().map(Level::Avx2));
    levels.dedup_by_key(|level| std::mem::discriminant(level));
    levels
}
