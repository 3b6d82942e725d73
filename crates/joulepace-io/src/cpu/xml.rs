//! A small tree of XML elements. Nothing is fetched, and no declared entity is expanded.

use encoding_rs::{Encoding, UTF_8};
use quick_xml::escape::resolve_predefined_entity;
use quick_xml::events::{BytesRef, BytesStart, Event};
use quick_xml::{Reader, XmlVersion};

use crate::Error;
use crate::error::quoted;

const MAX_DEPTH: usize = 256;
const MAX_ELEMENTS: usize = 2_000_000;
const MAX_ATTRIBUTES: usize = 256;

#[derive(Default)]
pub(super) struct Element {
    pub(super) name: String,
    pub(super) line: u64,
    pub(super) text: String,
    pub(super) children: Vec<Element>,
    attributes: Vec<(String, String)>,
}

impl Element {
    pub(super) fn attribute(&self, name: &str) -> Option<&str> {
        self.attributes.iter().find(|(key, _)| key == name).map(|(_, value)| value.trim())
    }

    /// The children called `name`.
    pub(super) fn all<'a>(&'a self, name: &'a str) -> impl Iterator<Item = &'a Self> {
        self.children.iter().filter(move |child| child.name == name)
    }
}

/// The encoding that the declaration names, if there is one and it is known.
pub(super) fn declared_encoding(bytes: &[u8]) -> Option<String> {
    let head = String::from_utf8_lossy(&bytes[..bytes.len().min(200)]);
    let Event::Decl(declaration) = Reader::from_str(head.trim_start()).read_event().ok()? else {
        return None;
    };
    let encoding = Encoding::for_label_no_replacement(declaration.encoding()?.ok()?.as_bytes())?;
    // UTF-8 is the default anyway, and editors that save in a code page leave the claim standing.
    (encoding.output_encoding() != UTF_8).then(|| encoding.name().to_owned())
}

/// Returns the root element.
pub(super) fn parse(text: &str) -> Result<Element, Error> {
    let mut reader = Reader::from_str(text);
    reader.config_mut().expand_empty_elements = true;
    let mut tree = Builder::default();
    let (mut line, mut counted) = (1, 0);
    loop {
        let position = (reader.buffer_position() as usize).clamp(counted, text.len());
        line += text.as_bytes()[counted..position].iter().filter(|&&byte| byte == b'\n').count() as u64;
        counted = position;
        let at_line = |cause: String| Error::new(cause).at_line(line);
        match reader.read_event().map_err(|error| at_line(malformed(error)))? {
            Event::Start(tag) => tree.open(&tag, line).map_err(at_line)?,
            Event::End(_) => tree.close(),
            Event::Text(text) => tree.add_text(&text),
            Event::CData(text) => tree.add_text(&text),
            Event::GeneralRef(reference) => tree.add_text(&resolve(&reference).map_err(at_line)?),
            Event::Eof => return tree.finish().map_err(at_line),
            _ => {}
        }
    }
}

#[derive(Default)]
struct Builder {
    open: Vec<Element>,
    root: Option<Element>,
    elements: usize,
}

impl Builder {
    fn open(&mut self, tag: &BytesStart, line: u64) -> Result<(), String> {
        let name = tag.local_name().into_inner().to_owned();
        self.elements += 1;
        if self.root.is_some() {
            return Err(format!("<{name}> follows the end of the document; keep one document to a file"));
        } else if self.open.len() == MAX_DEPTH {
            return Err(format!("the XML is nested deeper than the limit of {MAX_DEPTH} elements"));
        } else if self.elements > MAX_ELEMENTS {
            return Err(format!("the XML has more elements than the limit of {MAX_ELEMENTS}"));
        }
        let mut attributes = Vec::new();
        for attribute in tag.attributes() {
            if attributes.len() == MAX_ATTRIBUTES {
                return Err(format!("<{name}> has more attributes than the limit of {MAX_ATTRIBUTES}"));
            }
            let attribute = attribute.map_err(malformed)?;
            let value =
                attribute.normalized_value(XmlVersion::Implicit1_0).map_err(|_| entity(&attribute.value))?;
            attributes.push((attribute.key.0.to_owned(), value.into_owned()));
        }
        self.open.push(Element { name, line, attributes, ..Element::default() });
        Ok(())
    }

    fn close(&mut self) {
        let element = self.open.pop();
        match self.open.last_mut() {
            Some(parent) => parent.children.extend(element),
            None => self.root = element,
        }
    }

    fn add_text(&mut self, text: &str) {
        if let Some(element) = self.open.last_mut() {
            element.text.push_str(if element.text.is_empty() { text.trim_start() } else { text });
        }
    }

    fn finish(self) -> Result<Element, String> {
        match self.open.last() {
            Some(Element { name, line, .. }) => Err(format!(
                "the file ends inside the <{name}> of line {line}; it was cut off, so copy it again"
            )),
            None => self.root.ok_or_else(|| "the XML has no element".into()),
        }
    }
}

fn resolve(reference: &BytesRef) -> Result<String, String> {
    let character = reference.resolve_char_ref().map_err(malformed)?.map(String::from);
    let predefined = || resolve_predefined_entity(reference).map(String::from);
    character.or_else(predefined).ok_or_else(|| entity(&format!("&{};", &**reference)))
}

fn malformed(error: impl ToString) -> String {
    format!("the XML is not well formed: {}", error.to_string())
}

fn entity(text: &str) -> String {
    format!(
        "{} uses an entity other than XML's own, and those are never expanded; write out its value",
        quoted(text)
    )
}
