//! The arithmetic of `--work`, `--runtime` and `--stall`: `+ - * /` and brackets over columns and numbers.

use crate::Error;
use crate::error::{message, option, quoted};
use crate::limits::{EXPRESSION_BYTES, EXPRESSION_DEPTH};
use crate::table::Table;
use crate::value::Short;

#[derive(Clone, Debug)]
pub(super) struct Expression {
    root: Term,
    /// The columns that it reads, each once.
    pub(super) columns: Vec<usize>,
}

#[derive(Clone, Debug)]
enum Term {
    Number(f64),
    /// A position in `columns`.
    Operand(usize),
    Apply(char, Box<[Term; 2]>),
}

impl Term {
    fn joins_columns(&self, operators: &[char]) -> bool {
        match self {
            Self::Apply(operator, sides) => {
                operators.contains(operator) && sides.iter().all(|side| side.joins_columns(operators))
            }
            leaf => matches!(leaf, Self::Operand(_)),
        }
    }

    #[inline]
    fn value(&self, operands: &[f64]) -> f64 {
        match self {
            Self::Number(number) => *number,
            Self::Operand(position) => operands[*position],
            Self::Apply('+', sides) => sides[0].value(operands) + sides[1].value(operands),
            Self::Apply('-', sides) => sides[0].value(operands) - sides[1].value(operands),
            Self::Apply('*', sides) => sides[0].value(operands) * sides[1].value(operands),
            Self::Apply(_, sides) => sides[0].value(operands) / sides[1].value(operands),
        }
    }
}

impl Expression {
    /// The product of one or more columns.
    pub(super) fn product(columns: &[usize]) -> Self {
        let times = |left, position| Term::Apply('*', Box::new([left, Term::Operand(position)]));
        Self { root: (1..columns.len()).fold(Term::Operand(0), times), columns: columns.to_vec() }
    }

    pub(super) fn constant(number: f64) -> Self {
        Self { root: Term::Number(number), columns: Vec::new() }
    }

    /// Reads `text`, the value of the option `given_as`. A column's exact name is never taken apart.
    pub(super) fn parse(text: &str, given_as: &'static str, table: &Table) -> Result<Self, Error> {
        if text.len() > EXPRESSION_BYTES {
            let cause = format!(" is longer than the limit of {EXPRESSION_BYTES} bytes; shorten it");
            return Err(Error::new(message!(option(given_as), cause)));
        }
        let mut parser = Parser { whole: text, rest: text, given_as, table, columns: Vec::new() };
        let is_name = table.columns.iter().any(|column| column.name == text.trim());
        let root = if is_name { parser.column(text, "")? } else { parser.chain(SUM, 0)? };
        if !parser.rest.is_empty() {
            return Err(parser.error("one of + - * /"));
        }
        Ok(Self { root, columns: parser.columns })
    }

    /// The column, if the expression is nothing else.
    pub(super) fn only_column(&self) -> Option<usize> {
        matches!(self.root, Term::Operand(_)).then(|| self.columns[0])
    }

    /// Whether it has no other operators than these, and no number, which could convert its unit.
    pub(super) fn joins_columns(&self, operators: &[char]) -> bool {
        self.root.joins_columns(operators)
    }

    /// The value for one row, given the values of `columns`.
    #[inline]
    pub(super) fn evaluate(&self, operands: &[f64]) -> f64 {
        self.root.value(operands)
    }
}

struct Parser<'a> {
    whole: &'a str,
    rest: &'a str,
    given_as: &'static str,
    table: &'a Table,
    columns: Vec<usize>,
}

const OPERATORS: [char; 4] = ['+', '-', '*', '/'];
const SUM: [char; 2] = ['+', '-'];
const PRODUCT: [char; 2] = ['*', '/'];

/// Whether an operand may end where `rest` starts.
fn is_boundary(rest: &str) -> bool {
    rest.trim_start().chars().next().is_none_or(|next| next == ')' || OPERATORS.contains(&next))
}

impl<'a> Parser<'a> {
    fn take(&mut self, marks: &[char]) -> Option<char> {
        self.rest = self.rest.trim_start();
        let mark = self.rest.chars().next().filter(|next| marks.contains(next))?;
        self.rest = &self.rest[mark.len_utf8()..];
        Some(mark)
    }

    /// A sum of products, or a product of factors, worked from left to right.
    fn chain(&mut self, operators: [char; 2], depth: usize) -> Result<Term, Error> {
        let link =
            |this: &mut Self| if operators == SUM { this.chain(PRODUCT, depth) } else { this.factor(depth) };
        let mut term = link(self)?;
        while let Some(operator) = self.take(&operators) {
            term = Term::Apply(operator, Box::new([term, link(self)?]));
        }
        Ok(term)
    }

    fn factor(&mut self, depth: usize) -> Result<Term, Error> {
        if let Some(quote) = self.take(&['"', '\'', '`']) {
            let (name, rest) =
                self.rest.split_once(quote).ok_or_else(|| self.error("a name and a closing quote"))?;
            return self.column(name, rest);
        }
        if let Some((number, length)) = Short::scan(self.rest.as_bytes())
            && is_boundary(&self.rest[length..])
        {
            self.rest = &self.rest[length..];
            return Ok(Term::Number(number.to_f64()));
        }
        if let Some(length) = self.longest_name() {
            let (name, rest) = self.rest.split_at(length);
            return self.column(name, rest);
        }
        if self.take(&['(']).is_none() {
            return Err(self.unknown_name());
        }
        if depth == EXPRESSION_DEPTH {
            let cause = message!(" nests brackets deeper than the limit of {depth}; simplify it");
            return Err(Error::new(message!(option(self.given_as), cause)));
        }
        let inner = self.chain(SUM, depth + 1)?;
        self.take(&[')']).map(|_| inner).ok_or_else(|| self.error("a closing bracket"))
    }

    /// The length of the longest column name at the start, which may hold brackets and operators.
    fn longest_name(&self) -> Option<usize> {
        let is_end = |&end: &usize| self.rest.get(end..).is_some_and(is_boundary);
        (1..=self.rest.len()).rev().filter(is_end).find(|&end| {
            let name = self.rest[..end].trim_end();
            // A loose spelling ignores punctuation, so it must not swallow an operator or a bracket.
            let is_whole = !name.contains(OPERATORS)
                && !name.starts_with('(')
                && name.matches('(').count() == name.matches(')').count();
            self.table.columns.iter().any(|column| !name.is_empty() && column.name.eq_ignore_ascii_case(name))
                || is_whole && !matches!(self.table.named(name), Ok(None))
        })
    }

    /// The column of this name, after which parsing goes on with `rest`.
    fn column(&mut self, name: &str, rest: &'a str) -> Result<Term, Error> {
        let column = self.table.named(name)?.ok_or_else(|| self.table.no_such_column(self.given_as, name))?;
        if !self.columns.contains(&column) {
            self.columns.push(column);
        }
        self.rest = rest;
        Ok(Term::Operand(self.columns.iter().take_while(|&&known| known != column).count()))
    }

    fn unknown_name(&self) -> Error {
        match self.rest.split(OPERATORS).next().map(str::trim) {
            Some(name) if !name.is_empty() && !name.starts_with(')') => {
                self.table.no_such_column(self.given_as, name)
            }
            _ => self.error("a column or a number"),
        }
    }

    fn error(&self, expected: &str) -> Error {
        let place = if self.rest.is_empty() { "its end".into() } else { quoted(self.rest) };
        let given = option(self.given_as).set_to(quoted(self.whole));
        Error::new(message!(given, " needs {expected} at {place}; write it as in \"input + 10*output\""))
    }
}
