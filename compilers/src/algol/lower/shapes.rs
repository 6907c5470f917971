//! Evaluates the bounds and formats of declarations, and builds their shapes.

use std::rc::Rc;

use super::Lowerer;
use crate::algol::Dialect;
use crate::algol::ast::{Content, Designator, Expression, Ident, Kind, Segment, UpperBound};
use crate::algol::model::{Dimension, Entity, Extent, Field, Layout, Shape, Type};
use crate::algol::token::Name;
use crate::ir::{Binary, Expr, Number, Relation};

/// Prototypes can double a structure at every level, and each name in it costs code.
const MAX_ELEMENTS: usize = 4096;

impl<'a> Lowerer<'a> {
    pub fn scalar(&self, ty: Type, format: Option<Expr>) -> Rc<Shape> {
        Rc::new(Shape {
            size: Expr::Integer(self.words_of(ty) as i64),
            layout: Layout::Scalar { ty, format },
        })
    }

    pub fn array(
        &mut self,
        dimensions: Vec<Dimension>,
        special: Option<Expr>,
        element: Rc<Shape>,
        is_external: bool,
    ) -> Rc<Shape> {
        let size = if special.is_some() {
            Expr::Integer(1)
        } else {
            self.volume(&dimensions, element.size.clone())
        };
        Rc::new(Shape {
            size: self.code.fix(size),
            layout: Layout::Array { dimensions, special, element, is_external },
        })
    }

    pub fn compound(&mut self, members: Vec<(Name, Rc<Shape>)>) -> Rc<Shape> {
        let (mut fields, mut size) = (Vec::new(), Expr::Integer(0));
        for (name, shape) in members {
            let next = self.sum(size.clone(), shape.size.clone());
            fields.push(Field {
                name,
                offset: std::mem::replace(&mut size, self.code.fix(next)),
                shape,
            });
        }
        Rc::new(Shape { size, layout: Layout::Compound(fields) })
    }

    pub fn volume(&mut self, dimensions: &[Dimension], each: Expr) -> Expr {
        dimensions
            .iter()
            .fold(each, |words, dimension| self.product(words, dimension.length.clone()))
    }

    /// Evaluates the formats and bounds of a segment, and gives each of its names with its shape.
    pub(super) fn shapes(&mut self, segment: &'a Segment) -> Vec<(&'a Ident, Rc<Shape>)> {
        let (dimensions, special) = self.dimensions(&segment.bounds);
        let common = match &segment.content {
            Content::Primitive(primitive) => self.scalar((*primitive).into(), None),
            Content::Compound(segments) => self.structure(segments, &segment.names[0].0),
            Content::Like(prototype, kind) => self.prototype(prototype, *kind),
        };
        let shape = |(name, format): &'a (Ident, Option<Expression>)| {
            let element = match (format, common.ty()) {
                (Some(format), Some(ty)) => {
                    let format = self.declared_format(format, ty);
                    self.scalar(ty, format)
                }
                _ => common.clone(),
            };
            let is_external = self.dialect == Dialect::Algams
                && name.name.starts_with("EX")
                && !self.is_in_library();
            if dimensions.is_empty() || !self.fits(name, &dimensions, &element, is_external) {
                return (
                    name,
                    if dimensions.is_empty() { element } else { self.scalar(Type::Error, None) },
                );
            }
            (name, self.array(dimensions.clone(), special.clone(), element, is_external))
        };
        segment.names.iter().map(shape).collect()
    }

    pub fn extent(
        &mut self,
        dimensions: &[Dimension],
        special: Option<&Expr>,
        element: &Shape,
    ) -> Extent {
        let mut extent = Extent {
            dimensions: dimensions.to_vec(),
            stride: element.size.clone(),
            grows_to: None,
        };
        if let Some(bound) = special {
            extent.dimensions[0].length =
                self.library_call("ROWS", [dimensions[0].low.clone(), bound.clone().load()]);
            let words = self.volume(&extent.dimensions, element.size.clone());
            extent.grows_to = Some(self.code.keep(words));
        }
        extent
    }

    /// Gives the address of the first component. With a special bound that is in the heap.
    pub fn start_of(&mut self, address: Expr, shape: &Shape) -> Expr {
        let Layout::Array { dimensions, special, element, .. } = &shape.layout else {
            return address;
        };
        match self.extent(dimensions, special.as_ref(), element).grows_to {
            Some(words) => self.library_call("REACH", [address, words]),
            None => address,
        }
    }

    /// Gives the places of the fields that lead to `name`, which may be abbreviated (3.1.5, 3.8.6).
    pub(super) fn path_to(&mut self, shape: &Shape, name: &Ident) -> Option<Vec<usize>> {
        if let Some(place) = shape.fields().iter().position(|field| field.name == name.name) {
            return Some(vec![place]);
        }
        let mut paths = Vec::new();
        shape.paths_to(&name.name, &mut paths, &mut Vec::new());
        let problem = match paths.len() {
            1 => return paths.pop(),
            0 if shape.ty() == Some(Type::Error) => return None,
            0 => "is not an element of this compound",
            _ => {
                "could mean several elements of this compound; name the compound that it is in (3.8.6)"
            }
        };
        self.error(name.span, format!("{} {problem}", self.quote(name.span)));
        None
    }

    fn dimensions(
        &mut self,
        bounds: &'a [(Expression, UpperBound)],
    ) -> (Vec<Dimension>, Option<Expr>) {
        let (mut dimensions, mut special) = (Vec::new(), None);
        for (lower, upper) in bounds {
            let low = self.integer(lower);
            let low = self.code.fix(low);
            let length = match upper {
                UpperBound::Fixed(upper) => {
                    let high = self.integer(upper);
                    let span = self.fitting(high, Binary::Subtract(Number::Integer), low.clone());
                    let length = self.sum(span, Expr::Integer(1));
                    self.code.fix(length)
                }
                UpperBound::Special(name) => {
                    let (bound, unset) = (self.code.slot(1), self.library_variable("UNSET"));
                    self.code.store(&bound, unset.load());
                    self.scopes.define(
                        &name.name,
                        Entity::Data(bound.clone(), self.scalar(Type::Integer, None)),
                    );
                    special = Some(bound);
                    Expr::Integer(1)
                }
            };
            if length.integer().is_none_or(|length| length < 1) {
                let clause = self.dialect.clause("5.2.4.3", "5.2.6");
                let is_empty =
                    length.clone().compare(Relation::Less, Number::Integer, Expr::Integer(1));
                self.when(is_empty, |this| {
                    this.code.fail(format!("an upper bound is below its lower bound ({clause})"))
                });
            }
            dimensions.push(Dimension { low, length });
        }
        (dimensions, special)
    }

    /// An array of constant size that could never be given room is refused at once.
    fn fits(
        &mut self,
        name: &Ident,
        dimensions: &[Dimension],
        element: &Shape,
        is_external: bool,
    ) -> bool {
        let factors = dimensions.iter().map(|dimension| &dimension.length).chain([&element.size]);
        let words = factors
            .filter_map(Expr::integer)
            .fold(1, |words: i64, factor| words.saturating_mul(factor.max(1)));
        let (room, store) = if is_external {
            (self.target.external_words, "external store")
        } else {
            (self.target.machine.addresses(), "core")
        };
        let fits = words <= room as i64;
        if !fits {
            let array = self.quote(name.span);
            self.error(
                name.span,
                format!(
                    "{array} takes {words} words, and the {store} of the {} has {room}",
                    self.target.machine
                ),
            );
        }
        fits
    }

    fn structure(&mut self, segments: &'a [Segment], owner: &Ident) -> Rc<Shape> {
        let mut members: Vec<(Name, Rc<Shape>)> = Vec::new();
        let mut elements = 0;
        for segment in segments {
            for (name, shape) in self.shapes(segment) {
                elements += shape.primaries();
                if elements > MAX_ELEMENTS {
                    self.error(
                        owner.span,
                        format!("a compound may have at most {MAX_ELEMENTS} elements"),
                    );
                    return self.scalar(Type::Error, None);
                } else if members.iter().any(|(earlier, _)| *earlier == name.name) {
                    self.error(
                        name.span,
                        format!("{} is in this compound twice (5.3.5)", self.quote(name.span)),
                    );
                }
                members.push((name.name.clone(), shape));
            }
        }
        self.compound(members)
    }

    fn prototype(&mut self, designator: &'a Designator, kind: Kind) -> Rc<Shape> {
        match self.shape_of(designator) {
            Some(shape) if shape.kind() == kind => return self.frozen(&shape),
            Some(shape) if shape.ty() != Some(Type::Error) => {
                self.error(
                    designator.name.span,
                    "the prototype is not of the kind that is being declared (5.2.8, 5.3.7)",
                );
            }
            _ => {}
        }
        self.scalar(Type::Error, None)
    }

    /// Gives a copy of the shape in which every special bound has its present value (5.2.8).
    pub(super) fn frozen(&mut self, shape: &Rc<Shape>) -> Rc<Shape> {
        match &shape.layout {
            Layout::Scalar { .. } => shape.clone(),
            Layout::Compound(fields) => {
                let members = fields
                    .iter()
                    .map(|field| (field.name.clone(), self.frozen(&field.shape)))
                    .collect();
                self.compound(members)
            }
            Layout::Array { dimensions, special, element, .. } => {
                let mut dimensions = self.extent(dimensions, special.as_ref(), element).dimensions;
                dimensions[0].length = self.code.fix(dimensions[0].length.clone());
                let element = self.frozen(element);
                self.array(dimensions, None, element, false)
            }
        }
    }
}
