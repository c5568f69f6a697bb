//! The diagnostics of the checker, each declared once.
//!
//! An example is a Licorne program, or IR text if it starts with the version line.

use ircorne::Code;

/// Declares each code, with its explanation as its documentation, and lists them all.
macro_rules! codes {
    ($($constant:ident = $severity:ident($name:literal, $explanation:literal, $example:literal);)*) => {
        $(
            #[doc = $explanation]
            pub static $constant: Code = Code::$severity($name, $explanation, $example);
        )*

        /// Every code of the checker.
        pub static ALL: &[&Code] = &[$(&$constant),*];
    };
}

codes! {
    OUT_OF_RANGE = error(
        "out-of-range",
        "An integer may lie outside the range that is required of it.\n\n\
        Guard the operation with a comparison, give a parameter a tighter type, or write `!!` \
        after the value to test it at run time.",
        "fn last(a: Array[Int]) -> Int = a.at(a.length())\n"
    );
    DIVISION_BY_ZERO = error(
        "division-by-zero",
        "The divisor of `/` or `%` may be zero.\n\n\
        Test it first, or give it a type without zero, such as `[1..]` or `Int with it != 0`.",
        "fn mean(total: Int, count: [0..]) -> Int = total / count\n"
    );
    OVERFLOW = error(
        "overflow",
        "The result of an operation may not fit the integer width that `--overflow` sets.\n\n\
        Bound the operands, or rearrange the computation: `lo + (hi - lo) / 2` stays below `hi`.",
        "// rangerc check --overflow i32\n\
        fn middle(lo: [0..], hi: [lo..]) -> Int = (lo + hi) / 2\n"
    );
    POSSIBLY_NULL = error(
        "possibly-null",
        "A value may be `null` where that is not allowed.\n\n\
        Compare it with `null` first. A `var` field is read anew each time, so copy it to a \
        `val` and test that.",
        "fn next(n: Int?) -> Int = n + 1\n"
    );
    UNPROVED_REFINEMENT = error(
        "unproved-refinement",
        "A value may not satisfy the predicate of a type, or of one of its type arguments.\n\n\
        Test the predicate first, require it of a parameter, or write `!!` after the value.",
        "fn top(a: Array[Int] with it.length() > 0) -> Int = a.at(0)\n\
        fn peek(a: Array[Int]) -> Int = top(a)\n"
    );
    UNPROVED_PRECONDITION = error(
        "unproved-precondition",
        "The `where` clause of a callee may not hold.\n\n\
        Test it before the call, or require it in the caller's own signature.",
        "fn gap(a: Int, b: Int where a <= b) -> [0..] = b - a\n\
        fn distance(x: Int, y: Int) -> Int = gap(x, y)\n"
    );
    UNPROVED_ASSERTION = error(
        "unproved-assertion",
        "An `assert` of the IR may fail, or a point that is marked unreachable may be reached.\n\n\
        Licorne has neither; other hosts use them for requirements of their own.",
        "ircorne 1\n\
        fn check(ready: Bool) {\n    \
        assert ready\n    \
        return\n\
        }\n"
    );
    TYPE_MISMATCH = error(
        "type-mismatch",
        "A value does not have the required type, whatever its refinements are.\n\n\
        A type argument that is not marked `+` or `-` must match exactly: an `Array[[0..9]]` is \
        no `Array[Int]`, since any `Int` could then be stored in it.",
        "fn name() -> String = 7\n"
    );
    MISSING_RETURN = error(
        "missing-return",
        "A function or a closure with a result may reach its end without returning one.\n\n\
        In a chain of `is` tests over a datatype, this means that a case is not covered.",
        "fn sign(n: Int) -> Int {\n    \
        if n > 0 { return 1; }\n\
        }\n"
    );
    TYPE_BOUND = error(
        "type-bound",
        "A type argument, written or inferred, breaks a bound of its parameter.",
        "record Tally[T sub Int](count: T)\n\
        fn label(t: Tally[String]) {}\n"
    );
    UNKNOWN_METHOD = error(
        "unknown-method",
        "The receiver's type has no method of this name, and neither has any type that extends \
        it.",
        "fn count(a: Array[Int]) -> Int = a.size()\n"
    );
    ARGUMENT_COUNT = error(
        "argument-count",
        "A call or a type has the wrong number of arguments, or too many type arguments.",
        "fn first(a: Array[Int]) -> Int = a.at()\n"
    );
    PRIVATE_METHOD = error(
        "private-method",
        "A private method is called on something other than `this`.",
        "class Safe { private fn code(this) -> Int = 4 }\n\
        fn crack(safe: Safe) -> Int = safe.code()\n"
    );
    CANNOT_INFER = error(
        "cannot-infer",
        "Nothing determines a type that was left out.\n\n\
        Write it. In a signature, a type argument is inferred only from the value arguments of \
        an alias, never from the body.",
        "fn size(a: Array) -> Int = a.length()\n"
    );
    IMPURE = error(
        "impure",
        "Pure code, or a type, has an effect or depends on something that can change.\n\n\
        Pure code cannot call what is not declared `pure`, touch a `var` field, or touch a \
        variable that a closure assigns.",
        "pure fn head(a: Array[Int] with it.length() > 0) -> Int = a.at(0)\n"
    );
    INVALID_CAST = error(
        "invalid-cast",
        "An `is` or `as` names a type that the value cannot be tested for or converted to.\n\n\
        The type must extend that of the value, and its type arguments must follow from the \
        value's. Conversions exist between `Int` and `Double` or `Char`, and from every \
        primitive to `String`.",
        "fn truthy(n: Int) -> Bool = n as Bool\n"
    );
    CAST_WITHOUT_TARGET = error(
        "cast-without-target",
        "A `!!` has no type to test for.\n\n\
        It takes the type from a parameter, a field, a result or an annotation that the value \
        reaches, and that type may only mention values that exist at the `!!`. An operand, a \
        receiver and an argument of a closure give no type.",
        "fn ratio(a: Int, b: Int) -> Int = a / b!!\n"
    );
    VARIANCE = error(
        "variance",
        "A type parameter is used in a position that its variance does not allow.\n\n\
        `+T` may only be produced: in results, immutable fields and supertypes. `-T` may only be \
        consumed, in parameters. A `var` field does both.",
        "class Slot[+T](var content: T)\n"
    );
    INVALID_OVERRIDE = error(
        "invalid-override",
        "A method does not keep the promises of the one that it overrides.\n\n\
        It must accept every call that the original accepts, return within the original's result \
        type, stay `pure` and not be `private`. Its parameters have the same types but for \
        refinements. A method that has a body cannot be overridden.",
        "interface Gauge { fn read(this) -> [0..100] }\n\
        class Loose : Gauge { fn read(this) -> Int = 0 }\n"
    );
    MISSING_METHOD = error(
        "missing-method",
        "A class, a record or an object does not implement a method that it inherits.",
        "interface Gauge { fn read(this) -> [0..100] }\n\
        class Broken : Gauge\n"
    );
    CONFLICTING_SUPERTYPES = error(
        "conflicting-supertypes",
        "A type inherits one generic type with two different lists of arguments.",
        "interface Source[T]\n\
        interface Digits : Source[[0..9]]\n\
        class Mixed : Digits, Source[String]\n"
    );
    TOO_COMPLEX = error(
        "too-complex",
        "The types of one declaration take more work than the checker allows.\n\n\
        This takes aliases or generic calls whose size doubles at each of many steps.",
        "record Two[+T](a: T, b: T)\n\
        typealias A[T] = Two[T] | Array[T]\n\
        typealias B[T] = A[A[T]]\n\
        typealias C[T] = B[B[T]]\n\
        typealias D[T] = C[C[T]]\n\
        typealias E[T] = D[D[T]]\n\
        typealias F[T] = E[E[T]]\n\
        fn huge(x: F[Int]) {}\n"
    );
    INVALID_IR = error(
        "invalid-ir",
        "The IR breaks a structural rule, so nothing in it is checked.\n\n\
        This is a fault of the tool that produced it. The message names the instruction.",
        "ircorne 1\n\
        fn stray() {\n    \
        break\n\
        }\n"
    );
    NEEDLESS_CAST = warning(
        "needless-cast",
        "The operand of `!!` is proved to have its target type, so the test can go.",
        "fn digit(n: [0..9]) -> [0..] = n!!\n"
    );
    DEAD_CODE = warning(
        "dead-code",
        "A condition contradicts one that encloses it, so a branch never runs.\n\n\
        Only plain contradictions are found: the solver is not asked.",
        "fn clip(n: Int) -> Int {\n    \
        if n > 9 {\n        \
        if n < 0 { return 0; }\n    \
        }\n    \
        return n;\n\
        }\n"
    );
    DISCARDED_RESULT = warning(
        "discarded-result",
        "A function without a result type returns a value, which its callers never see.",
        "fn answer() { return 42; }\n"
    );
}
