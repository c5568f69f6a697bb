//! From bytes as people save them to text in which every line ends in `\n`.

use encoding_rs::WINDOWS_1252;

/// The text of a file.
#[derive(Debug, PartialEq, Eq)]
pub(super) struct Decoded {
    pub(super) text: String,
    /// The first line that is not UTF-8, if the file had to be read as Windows-1252.
    pub(super) guessed_from_line: Option<usize>,
}

/// Why bytes are not the text of a program.
#[derive(Debug, PartialEq, Eq, thiserror::Error)]
pub(super) enum DecodeError {
    #[error("it holds binary data, not the text of a program")]
    Binary,
    #[error("it is marked as {encoding}, but line {line} is not; save it again as UTF-8")]
    Malformed { encoding: &'static str, line: usize },
}

#[derive(Clone, Copy)]
enum Endian {
    Little,
    Big,
}

#[derive(Clone, Copy)]
enum Encoding {
    Utf8,
    Utf16(Endian),
    Utf32(Endian),
}

pub(super) fn decode(bytes: Vec<u8>) -> Result<Decoded, DecodeError> {
    let mut guessed_from_line = None;
    let text = if let Some(encoding) = Encoding::marked(&bytes) {
        encoding
            .decode(&bytes)
            .map_err(|valid| DecodeError::Malformed {
                encoding: encoding.name(),
                line: last_line(valid),
            })?
    } else if let Some(encoding) = Encoding::unmarked(&bytes) {
        encoding.decode(&bytes).map_err(|_| DecodeError::Binary)?
    } else {
        String::from_utf8(bytes).or_else(|error| {
            let valid = &error.as_bytes()[..error.utf8_error().valid_up_to()];
            guessed_from_line = Some(last_line(String::from_utf8_lossy(valid).into_owned()));
            decode_legacy(error.as_bytes())
        })?
    };
    if text.contains('\0') && is_rich_in_controls(text.as_bytes()) {
        return Err(DecodeError::Binary);
    }
    Ok(Decoded {
        text: with_unix_line_ends(without_marks(text)),
        guessed_from_line,
    })
}

/// Replaces CRLF and a lone CR by LF, which moves nothing to another line or column.
pub(crate) fn with_unix_line_ends(text: String) -> String {
    if text.contains('\r') {
        text.replace("\r\n", "\n").replace('\r', "\n")
    } else {
        text
    }
}

impl Encoding {
    fn marked(bytes: &[u8]) -> Option<Self> {
        match bytes {
            [0xEF, 0xBB, 0xBF, ..] => Some(Self::Utf8),
            [0xFF, 0xFE, 0, 0, ..] => Some(Self::Utf32(Endian::Little)),
            [0, 0, 0xFE, 0xFF, ..] => Some(Self::Utf32(Endian::Big)),
            [0xFF, 0xFE, ..] => Some(Self::Utf16(Endian::Little)),
            [0xFE, 0xFF, ..] => Some(Self::Utf16(Endian::Big)),
            _ => None,
        }
    }

    /// A program starts with an ASCII character, so the zeros around it give a wide encoding away.
    fn unmarked(bytes: &[u8]) -> Option<Self> {
        match bytes {
            [b'\t'..=b'~', 0, 0, 0, ..] => Some(Self::Utf32(Endian::Little)),
            [0, 0, 0, b'\t'..=b'~', ..] => Some(Self::Utf32(Endian::Big)),
            [b'\t'..=b'~', 0, ..] => Some(Self::Utf16(Endian::Little)),
            [0, b'\t'..=b'~', ..] => Some(Self::Utf16(Endian::Big)),
            _ => None,
        }
    }

    fn name(self) -> &'static str {
        match self {
            Self::Utf8 => "UTF-8",
            Self::Utf16(_) => "UTF-16",
            Self::Utf32(_) => "UTF-32",
        }
    }

    /// The text, or as an error the part of it before the first malformed character.
    fn decode(self, bytes: &[u8]) -> Result<String, String> {
        let (text, whole) = match self {
            Self::Utf8 => bytes
                .utf8_chunks()
                .next()
                .map_or((String::new(), true), |chunk| {
                    (chunk.valid().to_owned(), chunk.invalid().is_empty())
                }),
            Self::Utf16(endian) => {
                let units = bytes.as_chunks().0.iter().map(|&unit| match endian {
                    Endian::Little => u16::from_le_bytes(unit),
                    Endian::Big => u16::from_be_bytes(unit),
                });
                let text: String = char::decode_utf16(units).map_while(Result::ok).collect();
                let whole = text.encode_utf16().count() * 2 == bytes.len();
                (text, whole)
            }
            Self::Utf32(endian) => {
                let units = bytes.as_chunks().0.iter().map(|&unit| match endian {
                    Endian::Little => u32::from_le_bytes(unit),
                    Endian::Big => u32::from_be_bytes(unit),
                });
                let text: String = units.map_while(char::from_u32).collect();
                let whole = text.chars().count() * 4 == bytes.len();
                (text, whole)
            }
        };
        if whole { Ok(text) } else { Err(text) }
    }
}

/// Reads what is not UTF-8 as Windows-1252, so a file that two editors have touched works too.
fn decode_legacy(bytes: &[u8]) -> Result<String, DecodeError> {
    if bytes.contains(&0) || is_rich_in_controls(bytes) {
        return Err(DecodeError::Binary);
    }
    let mut text = String::with_capacity(bytes.len());
    for chunk in bytes.utf8_chunks() {
        text += chunk.valid();
        text += &WINDOWS_1252.decode_without_bom_handling(chunk.invalid()).0;
    }
    Ok(text)
}

/// One random byte in nine is a control character; in text they are strays.
fn is_rich_in_controls(bytes: &[u8]) -> bool {
    let is_odd = |byte: &&u8| byte.is_ascii_control() && !byte.is_ascii_whitespace();
    bytes.iter().filter(is_odd).count() > 1 + bytes.len() / 20
}

/// Drops the byte-order mark, and the Ctrl-Z with which DOS tools end a file.
fn without_marks(text: String) -> String {
    let bare = text.trim_start_matches('\u{feff}').trim_end_matches('\x1a');
    if bare.len() == text.len() {
        text
    } else {
        bare.to_owned()
    }
}

fn last_line(text: String) -> usize {
    with_unix_line_ends(text).split('\n').count()
}

#[cfg(test)]
mod tests {
    use super::*;

    const TEXT: &str = "// caf\u{e9} \u{1f980}\nfn f() {}\n";

    fn text_of(bytes: impl IntoIterator<Item = u8>) -> Result<String, DecodeError> {
        decode(bytes.into_iter().collect()).map(|decoded| decoded.text)
    }

    #[test]
    fn every_unicode_form_gives_the_same_text() {
        for mark in ["", "\u{feff}"] {
            for line_end in ["\n", "\r\n", "\r"] {
                let saved = mark.to_owned() + &TEXT.replace('\n', line_end);
                let wide = || saved.chars().map(u32::from);
                for text in [
                    text_of(saved.bytes()),
                    text_of(saved.encode_utf16().flat_map(u16::to_le_bytes)),
                    text_of(saved.encode_utf16().flat_map(u16::to_be_bytes)),
                    text_of(wide().flat_map(u32::to_le_bytes)),
                    text_of(wide().flat_map(u32::to_be_bytes)),
                ] {
                    assert_eq!(text.as_deref(), Ok(TEXT), "{saved:?}");
                }
            }
        }
    }

    #[test]
    fn a_guessed_code_page_is_reported() {
        let decoded = decode(b"// \xc3\xa9\r\n// \x80 caf\xe9\r\n\x1a".to_vec()).unwrap();
        assert_eq!(decoded.text, "// \u{e9}\n// \u{20ac} caf\u{e9}\n");
        assert_eq!(decoded.guessed_from_line, Some(2));
    }

    #[test]
    fn a_file_that_breaks_its_mark_names_the_line() {
        let malformed = |encoding| Err(DecodeError::Malformed { encoding, line: 2 });
        assert_eq!(text_of(*b"\xef\xbb\xbfa\n\xe9"), malformed("UTF-8"));
        assert_eq!(text_of(*b"\xff\xfea\0\n\0b"), malformed("UTF-16"));
        assert_eq!(text_of(*b"\xff\xfea\0\n\0\0\xd8"), malformed("UTF-16"));
    }

    #[test]
    fn binary_data_is_refused_but_a_stray_control_is_not() {
        assert_eq!(text_of(0..=255), Err(DecodeError::Binary));
        assert_eq!(text_of(1..=255), Err(DecodeError::Binary));
        assert_eq!(text_of([0; 64]), Err(DecodeError::Binary));
        assert_eq!(text_of(*b"// \0\n").as_deref(), Ok("// \0\n"));
    }
}
