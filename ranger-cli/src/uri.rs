//! Paths as URIs, for SARIF and for editors.

use std::path::{Path, PathBuf};

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, percent_decode_str, percent_encode};

const ESCAPED: &AsciiSet = &NON_ALPHANUMERIC
    .remove(b'/')
    .remove(b'.')
    .remove(b'-')
    .remove(b'_')
    .remove(b'~');

/// A `file:` URI for an absolute path, and a relative reference for any other.
pub(crate) fn from_path(path: &Path) -> String {
    let bytes = path.as_os_str().as_encoded_bytes();
    let mut encoded = percent_encode(bytes, ESCAPED).to_string();
    if cfg!(windows) {
        encoded = encoded.replace("%5C", "/").replacen("%3A", ":", 1);
    }
    if path.is_absolute() {
        format!("file:///{}", encoded.trim_start_matches('/'))
    } else {
        encoded.trim_start_matches("./").to_owned()
    }
}

/// The local path that a `file:` URI names.
pub(crate) fn to_path(uri: &str) -> Option<PathBuf> {
    let rest = uri.strip_prefix("file:")?;
    let path = match rest.strip_prefix("//") {
        Some(after_slashes) => after_slashes.trim_start_matches("localhost"),
        None => rest,
    };
    path.starts_with('/')
        .then(|| from_bytes(percent_decode_str(path).collect()))
}

#[cfg(unix)]
fn from_bytes(bytes: Vec<u8>) -> PathBuf {
    <std::ffi::OsString as std::os::unix::ffi::OsStringExt>::from_vec(bytes).into()
}

#[cfg(not(unix))]
fn from_bytes(bytes: Vec<u8>) -> PathBuf {
    String::from_utf8_lossy(&bytes)
        .trim_start_matches('/')
        .into()
}

#[cfg(all(test, unix))]
mod tests {
    use super::*;

    #[test]
    fn odd_paths_come_back_unchanged() {
        let path = from_bytes(b"/a b/c#%?/\xff\xc3\xa9.lic".to_vec());
        let uri = from_path(&path);
        assert_eq!(uri, "file:///a%20b/c%23%25%3F/%FF%C3%A9.lic");
        assert_eq!(to_path(&uri), Some(path));
        assert_eq!(from_path(Path::new("./a:b/c.lic")), "a%3Ab/c.lic");
        assert_eq!(to_path("untitled:1"), None);
        assert_eq!(to_path("file://elsewhere/a.lic"), None);
    }
}
