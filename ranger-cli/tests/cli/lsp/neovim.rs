//! The set-up of docs/editors.md, in a real Neovim.

use std::path::Path;

use crate::support::{Project, RANGERC, Run};

#[test]
#[ignore = "needs Neovim; .ci/run installs it and runs this"]
fn neovim_shows_explains_and_mends_an_error() {
    let page = Path::new(env!("CARGO_MANIFEST_DIR")).join("../docs/editors.md");
    let page = std::fs::read_to_string(page).unwrap();
    let set_up = page
        .split_once("```lua")
        .unwrap()
        .1
        .split_once("```")
        .unwrap()
        .0;
    let project = Project::new(&[
        ("init.lua", set_up),
        ("drive.lua", include_str!("neovim.lua")),
        ("month.lic", "fn daysIn(month: [1 .. 12]) -> Int = 30\n"),
        (
            "main.lic",
            "fn next(month: [1 .. 11]) -> Int {\n    return daysIn(month + 1);\n}\n",
        ),
    ]);
    let inherited = std::env::var_os("PATH").unwrap();
    let ours = Path::new(RANGERC).parent().unwrap().to_owned();
    let path = std::env::join_paths([ours].into_iter().chain(std::env::split_paths(&inherited)));
    let mut neovim = project.program("nvim");
    neovim.args([
        "--headless",
        "-n",
        "-i",
        "NONE",
        "-u",
        "init.lua",
        "main.lic",
    ]);
    neovim
        .args(["-c", "luafile drive.lua"])
        .env("PATH", path.unwrap());
    Run::of(&mut neovim).exits(0).prints("all steps passed");
}
