//! Tests of the `rangerc` binary, as its users meet it.

mod check;
mod explain;
mod files;
mod fixes;
mod formats;
mod ir;
mod lsp;
mod manual;
mod run;
mod support;
