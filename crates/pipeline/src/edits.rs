//! Turns changed parts into edits of whole spans.

use elastify_drawing::{Edit, Replacement, Rewrite};

use crate::part::Part;

/// The edits, in the order of their curves. Marks each part that they write.
pub(crate) fn collect(parts: &mut [Part]) -> Vec<Edit> {
    let is_changed =
        |parts: &[Part]| parts.iter().any(|part| part.change.is_some() || part.is_written);
    let curves = parts.chunk_by_mut(|a, b| a.shares_curve(b)).filter(|parts| is_changed(parts));
    let edit = |parts: &mut [Part]| {
        let (curve, is_whole) =
            (parts[0].subject.number, parts[0].subject.curve.rewrite == Rewrite::Whole);
        // A part with no cubics of its own is covered by the run of strips before it.
        let groups = parts.chunk_by_mut(|a, b| a.span == b.span || b.cubics().is_empty());
        let replace = |group: &mut [Part]| {
            group.iter_mut().for_each(|part| part.is_written = true);
            let cubics = group.iter().flat_map(Part::cubics).copied().collect();
            Replacement { spans: group[0].span..group[group.len() - 1].span + 1, cubics }
        };
        Edit {
            curve,
            replacements: groups
                .filter(|group| is_whole || is_changed(group))
                .map(replace)
                .collect(),
        }
    };
    curves.map(edit).collect()
}
