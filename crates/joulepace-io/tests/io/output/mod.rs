#[cfg(unix)]
mod files;
mod rows;
#[cfg(unix)]
mod signals;

#[cfg(unix)]
fn listing(folder: &std::path::Path) -> Vec<String> {
    let entries = std::fs::read_dir(folder).unwrap();
    let mut names: Vec<_> = entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
    names.sort();
    names
}
