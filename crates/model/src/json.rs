//! Helpers shared by the JSON readers and writers.

use crate::error::Result;
use serde::de::{self, Deserialize, DeserializeSeed, Deserializer, MapAccess, SeqAccess, Visitor};
use serde::{Serialize, Serializer};
use serde_json::value::RawValue;
use std::borrow::Cow;
use std::{fmt, marker::PhantomData};

/// An object's entries in file order. Unlike a map it keeps a repeated key, so that the reader can
/// refuse it.
pub struct Entries<'a, T>(pub Vec<(Word<'a>, T)>);

impl<'de: 'a, 'a, T: Deserialize<'de>> Deserialize<'de> for Entries<'a, T> {
    fn deserialize<D: Deserializer<'de>>(from: D) -> Result<Self, D::Error> {
        struct Collect<'a, T>(PhantomData<Entries<'a, T>>);
        impl<'de: 'a, 'a, T: Deserialize<'de>> Visitor<'de> for Collect<'a, T> {
            type Value = Entries<'a, T>;

            fn expecting(&self, out: &mut fmt::Formatter) -> fmt::Result {
                out.write_str("an object")
            }

            fn visit_map<M: MapAccess<'de>>(self, mut map: M) -> Result<Self::Value, M::Error> {
                let mut entries = Vec::new();
                while let Some(entry) = map.next_entry()? {
                    if entries.len() == crate::limits::NODES {
                        let most = entries.len();
                        return Err(de::Error::custom(format!(
                            "an object has more keys than the limit of {most} nodes"
                        )));
                    }
                    entries.push(entry);
                }
                Ok(Entries(entries))
            }
        }
        from.deserialize_map(Collect(PhantomData))
    }
}

/// Reads an array by handing each item to a closure, which can refuse it before the rest is read.
pub(crate) struct Each<T, F>(F, PhantomData<T>);

pub(crate) fn each<T, F: FnMut(T) -> Result<()>>(take: F) -> Each<T, F> {
    Each(take, PhantomData)
}

impl<'de, T: Deserialize<'de>, F: FnMut(T) -> Result<()>> DeserializeSeed<'de> for Each<T, F> {
    type Value = ();

    fn deserialize<D: Deserializer<'de>>(self, from: D) -> Result<(), D::Error> {
        from.deserialize_seq(self)
    }
}

impl<'de, T: Deserialize<'de>, F: FnMut(T) -> Result<()>> Visitor<'de> for Each<T, F> {
    type Value = ();

    fn expecting(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str("an array")
    }

    fn visit_seq<S: SeqAccess<'de>>(mut self, mut items: S) -> Result<(), S::Error> {
        while let Some(item) = items.next_element()? {
            self.0(item).map_err(de::Error::custom)?;
        }
        Ok(())
    }
}

/// A string, or a number typed where a string belongs.
pub struct Word<'a>(pub Cow<'a, str>);

impl<'de: 'a, 'a> Deserialize<'de> for Word<'a> {
    fn deserialize<D: Deserializer<'de>>(from: D) -> Result<Self, D::Error> {
        struct Spell;
        impl<'de> Visitor<'de> for Spell {
            type Value = Cow<'de, str>;

            fn expecting(&self, out: &mut fmt::Formatter) -> fmt::Result {
                out.write_str("a string")
            }

            fn visit_borrowed_str<E>(self, text: &'de str) -> Result<Self::Value, E> {
                Ok(text.into())
            }

            fn visit_str<E>(self, text: &str) -> Result<Self::Value, E> {
                Ok(text.to_owned().into())
            }

            fn visit_u64<E>(self, number: u64) -> Result<Self::Value, E> {
                Ok(number.to_string().into())
            }

            fn visit_i64<E>(self, number: i64) -> Result<Self::Value, E> {
                Ok(number.to_string().into())
            }

            fn visit_f64<E>(self, number: f64) -> Result<Self::Value, E> {
                Ok(serde_json::Value::from(number).to_string().into())
            }
        }
        from.deserialize_any(Spell).map(Word)
    }
}

/// A string's contents, or anything else as it is written. So a number keeps all its digits.
pub(crate) fn scalar_text(value: &RawValue) -> Cow<'_, str> {
    if value.get().starts_with('"')
        && let Ok(Word(text)) = serde_json::from_str(value.get())
    {
        return text;
    }
    value.get().into()
}

/// A whole number, which numpy, R and spreadsheets may write as `2.0`.
#[derive(Clone, Copy)]
pub(crate) struct Whole(pub u32);

impl Whole {
    pub fn from_float(number: f64) -> Option<Self> {
        (f64::from(number as u32) == number).then_some(Self(number as u32))
    }
}

impl<'de> Deserialize<'de> for Whole {
    fn deserialize<D: Deserializer<'de>>(from: D) -> Result<Self, D::Error> {
        let number = serde_json::Number::deserialize(from)?;
        number
            .as_f64()
            .and_then(Self::from_float)
            .ok_or_else(|| de::Error::custom(format!("expected a whole number, found {number}")))
    }
}

/// Writes what the closure yields as an array, without collecting it first.
pub(crate) struct Array<F>(pub F);

impl<F: Fn() -> I, I: IntoIterator<Item: Serialize>> Serialize for Array<F> {
    fn serialize<S: Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        to.collect_seq(self.0())
    }
}

/// Writes the pairs that the closure yields as an object, without collecting them first.
pub struct Object<F>(pub F);

impl<F: Fn() -> I, I: IntoIterator<Item = (K, V)>, K: Serialize, V: Serialize> Serialize
    for Object<F>
{
    fn serialize<S: Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        to.collect_map(self.0())
    }
}

/// Writes a value as the string that it displays as.
pub struct Text<T>(pub T);

impl<T: fmt::Display> Serialize for Text<T> {
    fn serialize<S: Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        to.collect_str(&self.0)
    }
}
