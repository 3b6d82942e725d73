//! Keeps a name from running as a formula when a spreadsheet opens our CSV.

/// Names such as `'=x` are guarded too, so that taking one apostrophe off always undoes the guard.
fn needs_guard(name: &str) -> bool {
    name.trim_start_matches('\'').starts_with(['=', '+', '-', '@', '\t', '\r', '＝', '＋', '－', '＠'])
}

/// Appends `text` as one CSV cell.
pub(crate) fn write_cell(text: &str, out: &mut Vec<u8>) {
    // Semicolons and tabs are quoted for spreadsheets that split on them, and a bare `#` or `//`
    // would start a comment.
    let quote = text.starts_with(['#', '/', '`'])
        || text.bytes().any(|byte| matches!(byte, b',' | b'"' | b';' | b'\t' | b'\n' | b'\r'));
    out.extend(quote.then_some(b'"'));
    out.extend(needs_guard(text).then_some(b'\''));
    if quote {
        out.extend(text.replace('"', "\"\"").as_bytes());
        out.push(b'"');
    } else {
        out.extend(text.as_bytes());
    }
}

/// The name behind a cell that [`write_cell`] may have guarded.
pub(crate) fn unguarded(cell: &str) -> Option<&str> {
    cell.strip_prefix('\'').filter(|name| needs_guard(name))
}
