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

        /// As a list, since the names would take most of the room.
        impl serde::Serialize for $name {
            fn serialize<S: serde::Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
                crate::support::bytes::serialize(&self.values(), to)
            }
        }

        impl<'de> serde::Deserialize<'de> for $name {
            fn deserialize<D: serde::Deserializer<'de>>(from: D) -> Result<Self, D::Error> {
                let values: Vec<f32> = crate::support::bytes::deserialize(from)?;
                let values = <[f32; $name::NAMES.len()]>::try_from(values);
                values.map(Self::from).map_err(|_| serde::de::Error::custom("the list has another length"))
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
