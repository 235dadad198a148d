//! The inputs and outputs of the networks, by name and as lists.

/// A struct of `f32` that can also be had as a list, with the names that `scripts/fit` knows them by.
macro_rules! named_numbers {
    ($(#[$doc:meta])* $name:ident { $($(#[$field_doc:meta])* $field:ident,)* }) => {
        $(#[$doc])*
        #[derive(Debug, Clone, Copy, Default, PartialEq)]
        pub(crate) struct $name { $($(#[$field_doc])* pub $field: f32,)* }

        impl $name {
            pub(crate) const NAMES: &[&str] = &[$(stringify!($field)),*];

            pub(crate) fn values(&self) -> [f32; $name::NAMES.len()] {
                [$(self.$field),*]
            }
        }

        impl From<[f32; $name::NAMES.len()]> for $name {
            fn from([$($field),*]: [f32; $name::NAMES.len()]) -> Self {
                Self { $($field),* }
            }
        }
    };
}
pub(super) use named_numbers;
