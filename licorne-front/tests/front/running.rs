//! Lowered programs compute what their source says.

use ircorne::interpret::{Interpreter, Options, RuntimeChecks, Value};

use crate::accepted;

/// Runs `fn test() -> Int`, with every declared type asserted.
fn returns(expected: i64, text: &str) {
    let program = accepted(text).program;
    let (test, _) = program
        .functions()
        .find(|(_, each)| &*each.name == "test")
        .unwrap();
    let checks = RuntimeChecks::default();
    let mut run = Interpreter::new(&program, &checks, Options::monitoring()).unwrap();
    assert_eq!(run.call(test, &[]), Ok(Value::from(expected)), "{text}");
}

#[test]
fn operators_group_as_documented() {
    returns(-3, "fn test() -> Int = 10 - 4 - 3 * 7 / 2 % 4 + -7");
    returns(
        1,
        "fn test() -> Int = when true || false && 1 / 0 > 0 == true then 1 else 0",
    );
}

#[test]
fn continue_runs_the_steps_in_the_scope_of_the_header() {
    returns(
        2 + 4 + 8,
        "class Walker(stride: Int) {
            fn walk(this) -> Int {
                var sum = 0;
                for var i = 0; i < 100; i += stride {
                    val stride = 50;
                    if i == 6 { continue }
                    sum += i;
                    if i == 8 { break }
                }
                return sum;
            }
        }
        fn test() -> Int = new Walker(2).walk()",
    );
}

#[test]
fn closures_share_what_they_assign_and_copy_the_rest() {
    returns(
        1 + 10 * 7,
        "fn count(var shared: Int) -> Int {
            var copied = 1;
            var late;
            if shared > 0 { late = 1 } else { late = 2 }
            val read = fn () -> copied;
            val bump = fn () -> { shared += late; late += 1 };
            copied = 2;
            for var i = 0; i < 2; i += 1 { bump() }
            shared += late;
            return read() + 10 * shared;
        }
        fn test() -> Int = count(1)",
    );
}

#[test]
fn calls_resolve_in_the_documented_order() {
    returns(
        12_345,
        "import Other.{a, b, c};
        object Other { fn a() -> Int = 9 fn b() -> Int = 9 fn c() -> Int = 3 }
        interface Base { fn c(this) -> Int = 9 fn d(this) -> Int = 4 }
        fn d() -> Int = 9
        fn e() -> Int = 5
        class Caller : Base {
            fn a(this) -> Int = 9
            fn b(this) -> Int = 2
            fn run(this, a: fn () -> Int, e: Int) -> Int =
                (((a() * 10 + b()) * 10 + c()) * 10 + d()) * 10 + e()
        }
        fn test() -> Int = new Caller().run(fn () -> 1, 9)",
    );
}

#[test]
fn the_prelude_works() {
    returns(
        8_423,
        r#"fn test() -> Int {
            val a = new Array(length = 4, fill = 1);
            a.set(1, 2); a.set(2, 3); a.set(3, 4);
            var digits = 0;
            var rest = reverse(map(filter(a.toList(), fn (n) -> n != 3), fn (n) -> 2 * n));
            while rest is Cons { digits = 10 * digits + rest.first(); rest = rest.rest() }
            val word = substring("aéc\nd", 1, 4);
            return when charAt(word, 2) == '\n' then 10 * digits + length(word) else 0;
        }"#,
    );
}
