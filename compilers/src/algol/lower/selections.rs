//! Evaluates the subscripts of a designator (3.7, 3.8), and walks over the components that it picks.

use std::rc::Rc;

use super::Lowerer;
use crate::algol::ast::{Designator, Range};
use crate::algol::model::{
    Dimension, Extent, Layout, Path, ScopeId, Selection, Shape, Step, Type, Value, times,
};
use crate::algol::token::Name;
use crate::ir::{Binary, Expr, Number};
use crate::source::Span;

/// An element of a composition.
struct Member<'a> {
    /// The places of the fields that lead to its name.
    places: Vec<usize>,
    path: Path<'a>,
    span: Span,
}

impl<'a> Lowerer<'a> {
    /// While `is_single` holds, one quantity is being named, and no loop lies around it.
    pub(super) fn select(
        &mut self,
        shape: &Rc<Shape>,
        path: &[(Step<'a>, ScopeId, Span)],
        is_single: bool,
    ) -> Option<Selection> {
        let Some((&(step, scope, span), rest)) = path.split_first() else {
            return if is_single {
                Some(Selection::Whole(shape.clone()))
            } else {
                self.select_all(shape, Span::NOWHERE)
            };
        };
        match (&shape.layout, step) {
            (Layout::Scalar { ty: Type::Error, .. }, _) => None,
            (Layout::Array { is_external: true, .. }, _) => self.refuse_external(span),
            (Layout::Array { dimensions, special, element, .. }, Step::Subscripts(scales)) => {
                let extent = self.extent(dimensions, special.as_ref(), element);
                let is_single = is_single
                    && scales.iter().all(|scale| matches!(scale[..], [Range { last: None, .. }]));
                let rows = self.within(scope, |this| {
                    this.rows(&extent, scales, span, is_single && rest.is_empty())
                })?;
                let inner = self.select(element, rest, is_single)?;
                Some(grown(
                    &extent,
                    rows.into_iter().rev().fold(inner, |inner, wrap| wrap(Box::new(inner))),
                ))
            }
            (Layout::Array { .. }, _) => {
                self.all_rows(shape, |this, element| this.select(element, path, false))
            }
            (Layout::Compound(_), Step::Members(members))
                if rest.is_empty() || members.len() == 1 =>
            {
                let members = self.members(shape, members, scope, rest)?;
                self.compose(shape, members, is_single)
            }
            (&Layout::Scalar { ty, ref format }, Step::Positions(ranges))
                if rest.is_empty() && (ty == Type::String || format.is_some()) =>
            {
                let positions = self.within(scope, |this| this.range_list(ranges));
                Some(Selection::Scalar { ty, format: format.clone(), positions: Some(positions) })
            }
            (_, Step::Subscripts(_)) => self.refuse(span, "is not an array"),
            (_, Step::Positions(_)) => self.refuse(
                span,
                "is not a string and has no format, so it has no positions (3.1.4.3)",
            ),
            (_, Step::Members(_)) => self.refuse(span, "is not a compound"),
        }
    }

    pub(super) fn select_all(&mut self, shape: &Rc<Shape>, span: Span) -> Option<Selection> {
        match &shape.layout {
            Layout::Scalar { ty, format } => {
                Some(Selection::Scalar { ty: *ty, format: format.clone(), positions: None })
            }
            Layout::Array { is_external: true, .. } => self.refuse_external(span),
            Layout::Array { .. } => {
                self.all_rows(shape, |this, element| this.select_all(element, span))
            }
            Layout::Compound(fields) => {
                let members = fields.iter().map(|field| {
                    Some((
                        field.name.clone(),
                        at(&field.offset, self.select_all(&field.shape, span)?),
                    ))
                });
                Some(together(members.collect::<Option<_>>()?))
            }
        }
    }

    /// Evaluates subscripts, checks them and counts them from 0.
    pub(super) fn indices(
        &mut self,
        dimensions: &[Dimension],
        scales: &'a [Vec<Range>],
        span: Span,
    ) -> Option<Vec<Expr>> {
        self.check_rank(dimensions, scales, span)?;
        let mut indices = Vec::new();
        for (dimension, scale) in dimensions.iter().zip(scales) {
            let index = self.later(&mut indices, |this| this.index(dimension, &scale[0], span));
            indices.push(Value::new(index, Type::Integer));
        }
        Some(indices.into_iter().map(|index| index.code).collect())
    }

    fn refuse_external<T>(&mut self, span: Span) -> Option<T> {
        self.refuse(span, "is an external array, and only COPY can reach its elements (5.2.6; Appendix 5, item 13)")
    }

    fn check_rank(
        &mut self,
        dimensions: &[Dimension],
        scales: &[Vec<Range>],
        span: Span,
    ) -> Option<()> {
        match dimensions.len() {
            rank if rank == scales.len() => Some(()),
            1 => self.refuse(span, "takes one subscript"),
            rank => self.refuse(span, &format!("takes {rank} subscripts")),
        }
    }

    fn index(
        &mut self,
        Dimension { low, length }: &Dimension,
        subscript: &'a Range,
        array: Span,
    ) -> Expr {
        let value = self.integer(&subscript.first);
        let bounds =
            low.integer().zip(length.integer()).map(|(low, length)| low..=low + (length - 1));
        if self.is_in_library()
            || value
                .integer()
                .zip(bounds.as_ref())
                .is_some_and(|(value, bounds)| bounds.contains(&value))
        {
            return value.binary(Binary::Subtract(Number::Integer), low.clone());
        }
        let bounds = bounds
            .map_or("its bounds".into(), |bounds| format!("{}:{}", bounds.start(), bounds.end()));
        let fault = self
            .code
            .fault(format!("a subscript of {} is outside {bounds} (3.1.4.2)", self.quote(array)));
        Expr::Index {
            value: Box::new(value),
            low: Box::new(low.clone()),
            length: Box::new(length.clone()),
            fault,
        }
    }

    /// Gives for each dimension what puts a selection inside it. Only the last subscripts of a variable
    /// may be left to be computed with its address.
    fn rows(
        &mut self,
        extent: &Extent,
        scales: &'a [Vec<Range>],
        span: Span,
        is_last: bool,
    ) -> Option<Vec<Wrapper>> {
        self.check_rank(&extent.dimensions, scales, span)?;
        let mut strides = vec![extent.stride.clone()];
        for dimension in extent.dimensions[1..].iter().rev() {
            strides.insert(0, times(strides[0].clone(), dimension.length.clone()));
        }
        let one_row =
            |index, stride| Box::new(|inner| Selection::At(index, stride, inner)) as Wrapper;
        if is_last {
            let indices = self.indices(&extent.dimensions, scales, span)?;
            return Some(
                indices
                    .into_iter()
                    .zip(strides)
                    .map(|(index, stride)| one_row(index, stride))
                    .collect(),
            );
        }
        let row = |((dimension, scale), stride): ((&Dimension, &'a Vec<Range>), Expr)| {
            if let [subscript @ Range { last: None, .. }] = &scale[..] {
                let index = self.index(dimension, subscript, span);
                return one_row(self.code.keep(index), stride);
            }
            let (catalog, stride) = (self.range_list(scale), self.code.keep(stride));
            let count = self.library_call(
                "SCALE",
                [catalog.clone(), dimension.low.clone(), dimension.length.clone()],
            );
            if scale.len() > 1 {
                return Box::new(|row| Selection::Rows {
                    count,
                    catalog: Some(catalog),
                    stride,
                    row,
                });
            }
            let first = catalog.plus_words(1).load();
            Box::new(|row| {
                Selection::At(
                    first,
                    stride.clone(),
                    Box::new(Selection::Rows { count, catalog: None, stride, row }),
                )
            })
        };
        Some(extent.dimensions.iter().zip(scales).zip(strides).map(row).collect())
    }

    /// The address of their number and then of the two ends of each. The number is 0 for a lone value.
    fn range_list(&mut self, ranges: &'a [Range]) -> Expr {
        let list = self.code.slot(1 + 2 * ranges.len());
        let count = if matches!(ranges, [Range { last: None, .. }]) { 0 } else { ranges.len() };
        self.code.store(&list, Expr::Integer(count as i64));
        for (place, Range { first, last }) in ranges.iter().enumerate() {
            let [first_word, last_word] =
                [1, 2].map(|word| list.clone().plus_words(2 * place + word));
            let first = self.integer(first);
            self.code.store(&first_word, first);
            let last = last.as_ref().map_or(first_word.load(), |last| self.integer(last));
            self.code.store(&last_word, last);
        }
        list
    }

    fn all_rows(
        &mut self,
        array: &Shape,
        select: impl FnOnce(&mut Self, &Rc<Shape>) -> Option<Selection>,
    ) -> Option<Selection> {
        let Layout::Array { dimensions, special, element, .. } = &array.layout else {
            unreachable!("only an array has rows")
        };
        let extent = self.extent(dimensions, special.as_ref(), element);
        let count = self.code.keep(
            extent
                .dimensions
                .iter()
                .map(|dimension| dimension.length.clone())
                .fold(Expr::Integer(1), times),
        );
        let row = Box::new(select(self, element)?);
        Some(grown(
            &extent,
            Selection::Rows { count, catalog: None, stride: extent.stride.clone(), row },
        ))
    }

    fn members(
        &mut self,
        shape: &Shape,
        members: &'a [Designator],
        scope: ScopeId,
        rest: &[(Step<'a>, ScopeId, Span)],
    ) -> Option<Vec<Member<'a>>> {
        let member = |member: &'a Designator| {
            let path = [&Step::of(member, scope), rest].concat();
            Some(Member {
                places: self.path_to(shape, &member.name)?,
                path,
                span: member.name.span,
            })
        };
        members.iter().map(member).collect()
    }

    /// Members that lie in one inner compound are picked from it together.
    fn compose(
        &mut self,
        shape: &Rc<Shape>,
        members: Vec<Member<'a>>,
        is_single: bool,
    ) -> Option<Selection> {
        const DISORDER: &str =
            "is out of the order in which the compound declares its elements (3.8.5)";
        if let Layout::Array { .. } = shape.layout {
            return self.all_rows(shape, |this, element| this.compose(element, members, false));
        } else if let Some(pair) =
            members.windows(2).find(|pair| pair[0].places[0] > pair[1].places[0])
        {
            return self.refuse(pair[1].span, DISORDER);
        }
        let (is_single, mut selections) = (is_single && members.len() == 1, Vec::new());
        for group in members.chunk_by(|first, second| first.places[0] == second.places[0]) {
            let field = &shape.fields()[group[0].places[0]];
            let selection = if let [Member { places, path, .. }] = group
                && places.len() == 1
            {
                self.select(&field.shape, path, is_single)?
            } else {
                let mut inner = Vec::new();
                for Member { places, path, span } in group {
                    match (&places[1..], &path[..]) {
                        ([], &[(Step::Members(members), scope, _)]) => {
                            inner.extend(self.members(&field.shape, members, scope, &[])?)
                        }
                        ([], _) => return self.refuse(*span, DISORDER),
                        (places, _) => inner.push(Member {
                            places: places.to_vec(),
                            path: path.clone(),
                            span: *span,
                        }),
                    }
                }
                let mut selection = self.compose(&field.shape, inner, is_single)?;
                if let Selection::Members { are_listed_apart, .. } = &mut selection {
                    *are_listed_apart = true;
                }
                selection
            };
            selections.push((field.name.clone(), at(&field.offset, selection)));
        }
        Some(together(selections))
    }
}

type Wrapper = Box<dyn FnOnce(Box<Selection>) -> Selection>;

fn at(offset: &Expr, selection: Selection) -> Selection {
    Selection::At(offset.clone(), Expr::Integer(1), Box::new(selection))
}

fn together(mut members: Vec<(Name, Selection)>) -> Selection {
    match members.len() {
        1 => members.remove(0).1,
        _ => Selection::Members { members, are_listed_apart: false },
    }
}

fn grown(extent: &Extent, selection: Selection) -> Selection {
    match &extent.grows_to {
        Some(words) => Selection::Grown(words.clone(), Box::new(selection)),
        None => selection,
    }
}
