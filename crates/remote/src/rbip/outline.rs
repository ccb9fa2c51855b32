//! The little that is read of a bundle. Whether it is sound is for verification to say.

use std::fmt;
use std::fs::File;
use std::io::{self, BufRead as _, BufReader, Seek as _};

use serde::Deserialize;
use serde::de::{Deserializer, IgnoredAny, MapAccess, Visitor};
use serde_json::Value;

use crate::error::printable;
use crate::reply::BYTE_ORDER_MARK;

/// Unlike a derived reader it lets a member repeat, which is evidence to keep.
#[derive(Default)]
pub(super) struct Outline {
    ids: Vec<String>,
    has_error: bool,
    has_digest: bool,
    has_tlpa: bool,
    has_items: bool,
    /// The members that a list's summary has too.
    pub(super) summary: serde_json::Map<String, Value>,
    listed: Value,
}

impl Outline {
    /// Reads the bundle with this id, or says why the file is not that.
    pub(super) fn read(file: &mut File, id: &str) -> io::Result<Result<Self, String>> {
        file.rewind()?;
        let mut reader = BufReader::new(file);
        if reader.fill_buf()?.starts_with(BYTE_ORDER_MARK) {
            reader.consume(BYTE_ORDER_MARK.len());
        }
        Ok(match serde_json::from_reader::<_, Self>(reader) {
            Err(error) if error.is_io() => return Err(error.into()),
            Err(error) if error.is_eof() => Err("is empty or cut short".into()),
            Err(_) => Err("is not a JSON bundle".into()),
            Ok(outline) if outline.has_error && !outline.has_digest => Err("is an error message".into()),
            Ok(outline) if outline.ids.iter().any(|stated| stated == id) => Ok(outline),
            Ok(outline) => Err(match outline.ids.first() {
                Some(other) => format!("is another bundle, \"{}\"", printable(other)),
                None => "has no bundle_id".into(),
            }),
        })
    }

    /// Whether the node has nothing to add to it: the TLPA comes last. A list that now says otherwise is worth a look.
    pub(super) fn is_final(&self, summary: &Value) -> bool {
        let agrees = |name: &&str| summary.get(name).is_none_or(|listed| Some(listed) == self.summary.get(*name));
        self.has_tlpa && ["bundle_digest", "merkle_root", "item_count"].iter().all(agrees)
    }

    /// The ids of its items, if it came without them.
    pub(super) fn absent_items(&self) -> Vec<&str> {
        let leaves = self.listed.as_array().filter(|_| !self.has_items).into_iter().flatten();
        leaves.filter_map(|leaf| leaf["evidence_id"].as_str()).collect()
    }
}

impl<'de> Deserialize<'de> for Outline {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_map(Self::default())
    }
}

impl<'de> Visitor<'de> for Outline {
    type Value = Self;

    fn expecting(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str("a bundle")
    }

    fn visit_map<A: MapAccess<'de>>(mut self, mut members: A) -> Result<Self, A::Error> {
        while let Some(name) = members.next_key::<String>()? {
            self.has_error |= name == "error";
            self.has_digest |= name == "bundle_digest";
            match name.as_str() {
                "bundle_id" if self.ids.len() < 2 => self.ids.push(members.next_value()?),
                "tlpa" => self.has_tlpa |= members.next_value::<Option<IgnoredAny>>()?.is_some(),
                "items" => self.has_items |= members.next_value::<Option<IgnoredAny>>()?.is_some(),
                "merkle_tree" => self.listed = members.next_value()?,
                "bundle_digest" | "merkle_root" | "item_count" | "interval_start" | "interval_end"
                | "modules_included" => {
                    self.summary.insert(name, members.next_value()?);
                }
                _ => drop(members.next_value::<IgnoredAny>()?),
            }
        }
        Ok(self)
    }
}
