//! Parses Licorne and lowers it to IRcorne.
