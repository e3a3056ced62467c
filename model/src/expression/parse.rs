//! A recursive-descent parser.
//!
//! ```text
//! sum     = product { ("+" | "-") product }
//! product = signed { ("*" | "/") signed }
//! signed  = { "+" | "-" } atom [ ("^" | "**") signed ]
//! atom    = number | name | function ("(" sums ")" | "[" sums "]") | "(" sum ")"
//! sums    = sum [ "," sum ]
//! ```

use super::derivative::derivative;
use super::functions::{Callee, function_named, function_names};
use super::program::{Binary, Coordinate, Expression, Instruction, pop};
use crate::{Checked, Refusal};
use hyperqnm_numeric::{Exact, Precise};
use std::sync::Arc;

const MOST_CHARACTERS: usize = 10_000;
/// A derivative can be many times as long as its function.
const MOST_INSTRUCTIONS: usize = 20_000;
const MOST_DEPTH: usize = 200;
/// The equation is followed into the complex plane, where each level of nesting can exponentiate the one before.
const MOST_NESTED_FUNCTIONS: usize = 20;
/// Whole exponents up to this are repeated products, defined for a base of any sign.
const LARGEST_INTEGER_POWER: u64 = 1_000_000;

/// The constants that a metric or a potential may use.
#[derive(Default)]
pub(crate) struct Names(Vec<(String, Vec<Instruction>)>);

impl Names {
    /// `parameters`; `l` if there is a multipole; and `M`, which is 1 unless it is a parameter or a `mass` is given.
    pub fn new(parameters: &[(String, Exact)], ell: Option<u32>, mass: Option<Precise>) -> Self {
        let multipoles =
            ell.into_iter().flat_map(|ell| ["l", "ell"].map(|name| (name.to_owned(), i64::from(ell).into())));
        let numbers = parameters
            .iter()
            .cloned()
            .chain(multipoles)
            .map(|(name, value)| (name, vec![Instruction::Number(value)]));
        let mass = mass.map_or(Instruction::Number(1.into()), |mass| Instruction::Constant(Arc::new(mass)));
        let is_set = parameters.iter().any(|(name, _)| name == "M");
        Self(numbers.chain((!is_set).then(|| ("M".to_owned(), vec![mass]))).collect())
    }

    /// The same with a name for a function of `r`, unless a parameter has that name.
    pub fn with_function(mut self, name: &str, function: &Expression) -> Self {
        self.0.push((name.to_owned(), function.program.clone()));
        self
    }
}

/// The names and numbers in `text`, but for those that a bracket follows.
pub(crate) fn words_without_argument(text: &str) -> impl Iterator<Item = &str> {
    let is_separator = |c: char| !c.is_alphanumeric() && c != '_';
    text.split_inclusive(['(', '[']).flat_map(move |piece| {
        let called = piece.strip_suffix(['(', '[']).map(str::trim_end);
        called.map_or(piece, |called| called.trim_end_matches(|c| !is_separator(c))).split(is_separator)
    })
}

/// The value of a subexpression, if it is a whole number.
type Parsed = Checked<Option<i64>>;

struct Parser<'a> {
    characters: Vec<char>,
    position: usize,
    depth: usize,
    variables: &'a [Coordinate],
    names: &'a Names,
    program: Vec<Instruction>,
}

impl Expression {
    /// Reads an expression in `sigma`.
    pub fn parse(text: &str) -> Checked<Self> {
        Self::parse_in(text, &[Coordinate::Sigma])
    }

    /// Reads an expression in any of the `variables`.
    pub fn parse_in(text: &str, variables: &[Coordinate]) -> Checked<Self> {
        Self::parse_with(text, variables, &Names::default())
    }

    fn parse_with(text: &str, variables: &[Coordinate], names: &Names) -> Checked<Self> {
        Ok(Self { text: text.to_owned(), program: compile(text, variables, names)? })
    }

    /// Reads a metric function or a potential, in `r`.
    pub(crate) fn parse_coefficient(text: &str, names: &Names) -> Checked<Self> {
        Self::parse_coefficient_in(text, &[Coordinate::Radius], names)
    }

    /// The same in any of the `variables`.
    pub(crate) fn parse_coefficient_in(text: &str, variables: &[Coordinate], names: &Names) -> Checked<Self> {
        let expression = Self::parse_with(text, variables, names)?;
        let mut depths: Vec<usize> = Vec::new();
        for instruction in &expression.program {
            let deepest = (0..instruction.operands()).map(|_| pop(&mut depths)).max().unwrap_or(0);
            depths.push(deepest + usize::from(matches!(instruction, Instruction::Call(_))));
        }
        let depth = pop(&mut depths);
        if depth > MOST_NESTED_FUNCTIONS {
            return Err(Refusal::DeepNesting { depth, limit: MOST_NESTED_FUNCTIONS });
        }
        Ok(expression)
    }
}

/// The postfix program of `text`, which may use the `variables` and the `names`.
fn compile(text: &str, variables: &[Coordinate], names: &Names) -> Checked<Vec<Instruction>> {
    let characters: Vec<char> = text.chars().map(|c| if c == '−' { '-' } else { c }).collect();
    if characters.len() > MOST_CHARACTERS {
        return Err(Refusal::LongExpression { count: characters.len(), limit: MOST_CHARACTERS });
    }
    let mut parser = Parser { characters, position: 0, depth: 0, variables, names, program: Vec::new() };
    parser.sum()?;
    match parser.peek() {
        None => Ok(parser.program),
        Some(')') => Err(parser.error("this ')' closes nothing")),
        Some(other) => Err(parser.error(&format!("expected an operator (+ - * / ^) before '{other}'"))),
    }
}

impl Parser<'_> {
    fn error(&self, cause: &str) -> Refusal {
        let (first, length) = (self.position.saturating_sub(40), self.characters.len());
        let excerpt: String = self.characters[first..length.min(first + 80)].iter().collect();
        Refusal::Syntax { excerpt, character: self.position + 1, cause: cause.to_owned() }
    }

    fn peek(&mut self) -> Option<char> {
        self.take_while(char::is_whitespace);
        self.characters.get(self.position).copied()
    }

    fn take_while(&mut self, wanted: impl Fn(char) -> bool) -> String {
        let taken: String = self.characters[self.position..].iter().take_while(|&&c| wanted(c)).collect();
        self.position += taken.chars().count();
        taken
    }

    fn accept(&mut self, token: &str) -> bool {
        self.peek();
        let found = token.chars().zip(self.position..).all(|(c, at)| self.characters.get(at) == Some(&c));
        self.position += if found { token.len() } else { 0 };
        found
    }

    fn nested(&mut self, parse: fn(&mut Self) -> Parsed) -> Parsed {
        self.depth += 1;
        if self.depth > MOST_DEPTH {
            return Err(self.error(&format!("it is nested more than {MOST_DEPTH} deep")));
        }
        let value = parse(self)?;
        self.depth -= 1;
        Ok(value)
    }

    fn chain(&mut self, operators: [(&str, Binary); 2], operand: fn(&mut Self) -> Parsed) -> Parsed {
        let mut value = operand(self)?;
        while let Some(&(_, operator)) = operators.iter().find(|(token, _)| self.accept(token)) {
            let right = operand(self)?;
            self.program.push(Instruction::Combine(operator));
            value = value.zip(right).and_then(|(a, b)| match operator {
                Binary::Add => a.checked_add(b),
                Binary::Subtract => a.checked_sub(b),
                Binary::Multiply => a.checked_mul(b),
                _ => a.checked_div(b).filter(|quotient| quotient * b == a),
            });
        }
        Ok(value)
    }

    fn sum(&mut self) -> Parsed {
        self.chain([("+", Binary::Add), ("-", Binary::Subtract)], Self::product)
    }

    fn product(&mut self) -> Parsed {
        self.chain([("*", Binary::Multiply), ("/", Binary::Divide)], Self::signed)
    }

    fn signed(&mut self) -> Parsed {
        let signs = self.take_while(|c| matches!(c, '+' | '-') || c.is_whitespace());
        let mut value = self.atom()?;
        if self.accept("^") || self.accept("**") {
            let start = self.program.len();
            match self.nested(Self::signed)?.filter(|n| n.unsigned_abs() <= LARGEST_INTEGER_POWER) {
                Some(exponent) => {
                    self.program.truncate(start);
                    self.program.push(Instruction::IntegerPower(exponent));
                    value = value.zip(u32::try_from(exponent).ok()).and_then(|(base, n)| base.checked_pow(n));
                }
                None => {
                    self.program.push(Instruction::Combine(Binary::Power));
                    value = None;
                }
            }
        }
        if signs.matches('-').count() % 2 == 1 {
            self.program.push(Instruction::Negate);
            value = value.and_then(i64::checked_neg);
        }
        Ok(value)
    }

    fn atom(&mut self) -> Parsed {
        match self.peek() {
            Some('(') => self.enclosed(),
            Some(c) if c.is_ascii_digit() || c == '.' => self.number(),
            Some(c) if c.is_alphabetic() => self.name(),
            Some(c) => Err(self.error(&format!("expected a number, a name or '(', not '{c}'"))),
            None => Err(self.error("it ends where a number, a name or '(' should follow")),
        }
    }

    /// Passes the bracket that is next, and gives its partner.
    fn open(&mut self) -> &'static str {
        let closing = if self.peek() == Some('[') { "]" } else { ")" };
        self.position += 1;
        closing
    }

    fn close(&mut self, closing: &str) -> Checked<()> {
        if self.accept(closing) {
            Ok(())
        } else {
            Err(self.error(&format!("expected an operator or '{closing}'")))
        }
    }

    fn enclosed(&mut self) -> Parsed {
        let closing = self.open();
        let value = self.nested(Self::sum)?;
        self.close(closing).map(|()| value)
    }

    fn number(&mut self) -> Parsed {
        let mut text = self.take_while(|c| c.is_ascii_digit() || c == '.');
        let marker = match self.characters[self.position..] {
            ['e' | 'E', '0'..='9', ..] => 1,
            ['e' | 'E', '+' | '-', '0'..='9', ..] => 2,
            _ => 0,
        };
        text.extend(&self.characters[self.position..self.position + marker]);
        self.position += marker;
        text += &self.take_while(|c| c.is_ascii_digit());
        let number: Exact = text.parse().map_err(|cause| self.error(&format!("{cause}")))?;
        Ok(self.literal(number))
    }

    fn literal(&mut self, number: Exact) -> Option<i64> {
        let value = number.to_integer();
        self.program.push(Instruction::Number(number));
        value
    }

    fn name(&mut self) -> Parsed {
        let start = self.position;
        let name = self.take_while(|c| c.is_alphanumeric() || c == '_');
        let (function, has_argument) = (function_named(&name), matches!(self.peek(), Some('(' | '[')));
        let variable = self.variables.iter().find(|variable| variable.names().contains(&name.as_str()));
        let constant = self.names.0.iter().find(|known| known.0 == name).map(|known| known.1.clone());
        let instructions = match (name.as_str(), variable, function, constant) {
            (_, _, Some(function), _) if has_argument => self.call(function)?,
            (.., Some(program)) => match &program[..] {
                [Instruction::Number(value)] => return Ok(self.literal(value.clone())),
                _ => program,
            },
            ("pi" | "π", ..) => vec![Instruction::Pi],
            (_, Some(&variable), ..) => vec![Instruction::Variable(variable)],
            (_, _, Some(_), _) => return Err(self.error("expected '(' after the function")),
            _ => {
                self.position = start;
                return Err(self.error(&self.unknown(&name, has_argument)));
            }
        };
        self.program.extend(instructions);
        if self.program.len() > MOST_INSTRUCTIONS {
            return Err(self.error("with its functions and derivatives written out, it is too long"));
        }
        Ok(None)
    }

    /// Reads the arguments of a function, and gives the instructions that follow theirs.
    fn call(&mut self, function: Callee) -> Checked<Vec<Instruction>> {
        let (start, closing) = (self.program.len(), self.open());
        self.nested(Self::sum)?;
        let instructions = match function {
            Callee::Plain(function) => vec![Instruction::Call(function)],
            Callee::Reciprocal(function) => vec![Instruction::Call(function), Instruction::IntegerPower(-1)],
            Callee::LowerGamma => {
                let varies =
                    self.program[start..].iter().any(|step| matches!(step, Instruction::Variable(_)));
                if varies || !self.accept(",") {
                    return Err(self.error("gammainc(a, x) needs a constant a, and a comma after it"));
                }
                self.nested(Self::sum)?;
                vec![Instruction::Combine(Binary::LowerGamma)]
            }
            Callee::Derivative => {
                if self.accept(",") && !self.accept("r") {
                    return Err(self.error("diff is the derivative by r"));
                }
                derivative(&self.program.split_off(start), MOST_INSTRUCTIONS)
                    .map_err(|cause| self.error(cause))?
            }
        };
        self.close(closing).map(|()| instructions)
    }

    /// What is said of a name without a meaning.
    fn unknown(&self, name: &str, has_argument: bool) -> String {
        if has_argument {
            return format!(
                "unknown function '{name}'; a product needs its '*', and the functions are {}",
                function_names()
            );
        }
        let variables = self.variables.iter().map(|variable| variable.name());
        let names: Vec<&str> = variables.chain(self.names.0.iter().map(|known| known.0.as_str())).collect();
        let advice = if self.names.0.is_empty() { "" } else { ", which is no parameter" };
        format!("unknown name '{name}'{advice}; the names are {}, pi", names.join(", "))
    }
}
