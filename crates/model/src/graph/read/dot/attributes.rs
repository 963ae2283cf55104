//! Lists of DOT attributes, and the few among them that bear on the graph.
//!
//! Those that start with `pebbling_` are written by `draw`, and Graphviz passes over them.

use super::token::{Doubt, Token, Tokens};
use crate::error::Result;
use crate::graph::read::annotations::{Annotations, Values};
use crate::text::quoted;
use std::borrow::Cow;

/// `None` leaves an attribute to the defaults.
#[derive(Clone, Copy, Default, PartialEq)]
pub(super) struct EdgeLook {
    pub is_invisible: Option<bool>,
    pub is_backward: Option<bool>,
}

impl EdgeLook {
    pub fn or(self, default: Self) -> Self {
        Self {
            is_invisible: self.is_invisible.or(default.is_invisible),
            is_backward: self.is_backward.or(default.is_backward),
        }
    }
}

#[derive(Clone, Copy, Default, PartialEq)]
pub(super) struct NodeLook {
    pub is_invisible: Option<bool>,
    pub values: Values,
}

impl NodeLook {
    pub fn or(self, default: Self) -> Self {
        Self {
            is_invisible: self.is_invisible.or(default.is_invisible),
            values: self.values.or(default.values),
        }
    }
}

/// What one statement says.
#[derive(Default)]
pub(super) struct Attributes<'a> {
    pub node: NodeLook,
    pub edge: EdgeLook,
    /// What tells an edge from others with the same ends.
    pub key: Option<Cow<'a, str>>,
    /// igraph's name for a node, whose id is only its number.
    pub name: Option<Cow<'a, str>>,
    /// A name that DOT cannot spell, percent-encoded.
    pub exact_name: Option<Cow<'a, str>>,
    /// The node's place among the targets.
    pub target: Option<Cow<'a, str>>,
    pub is_partial: bool,
    /// Whether any of them can change the graph.
    pub matter: bool,
}

impl<'a> Attributes<'a> {
    /// Reads any lists in square brackets. Only those of nodes come with a `annotations`.
    pub fn read(
        tokens: &mut Tokens<'a>,
        mut annotations: Option<&mut Annotations>,
    ) -> Result<Self> {
        let mut attributes = Self::default();
        let start = tokens.start();
        let mut is_well_formed = true;
        while tokens.eat(Token::Mark('['))? {
            while !tokens.eat(Token::Mark(']'))? {
                is_well_formed &= attributes.read_one(tokens, annotations.as_deref_mut())?;
            }
        }
        if is_well_formed {
            return Ok(attributes);
        }
        // What is left of `[bytes=1,024]` or `[bytes=4 KiB]` must not pass for the value.
        let text = tokens.text_since(start);
        if attributes.matter {
            let cause = format!(
                "the attributes {} are not all `name=value`; put a value with a space, a comma or \
                 a `+` in double quotes",
                quoted(text)
            );
            return Err(tokens.error_at(start, cause));
        }
        tokens.doubt(Doubt::Attributes, start, text);
        Ok(attributes)
    }

    /// Takes at least one token, and gives whether it found `name=value`.
    fn read_one(
        &mut self,
        tokens: &mut Tokens<'a>,
        annotations: Option<&mut Annotations>,
    ) -> Result<bool> {
        let Some(key) = tokens.name()? else {
            return match tokens.token {
                Token::Keyword(_) | Token::Mark('=' | ';' | ',' | '+') => {
                    tokens.advance().map(|()| false)
                }
                _ => Err(tokens.expected("an attribute or `]`")),
            };
        };
        let mut value = None;
        if tokens.eat(Token::Mark('='))? {
            value = tokens.name()?;
        }
        if let Token::Mark(',' | ';') = tokens.token {
            tokens.advance()?;
        }
        let has_value = value.is_some();
        let value = value.unwrap_or_default();
        if let Some(annotations) = annotations {
            self.matter |= annotations.wants(&key);
            annotations.read(&mut self.node.values, &key, &value);
        }
        self.set(&key, value);
        Ok(has_value)
    }

    fn set(&mut self, key: &str, value: Cow<'a, str>) {
        match key {
            "style" => {
                let mut styles = value.split([',', '(', ')']).map(str::trim_start);
                let is_invisible = styles.any(|style| matches!(style, "invis" | "invisible"));
                self.node.is_invisible = Some(is_invisible);
                self.edge.is_invisible = Some(is_invisible);
            }
            "dir" => self.edge.is_backward = Some(value == "back"),
            "key" => self.key = Some(value),
            "name" => self.name = Some(value),
            "pebbling_name" => self.exact_name = Some(value),
            "pebbling_target" => self.target = Some(value),
            "pebbling_partial" => self.is_partial = true,
            _ => return,
        }
        self.matter = true;
    }
}
