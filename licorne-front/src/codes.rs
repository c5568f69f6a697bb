//! The kinds of diagnostic that the front end reports.

use ircorne::Code;

macro_rules! codes {
    ($($severity:ident $constant:ident = $name:literal, $explanation:literal, $example:expr;)*) => {
        $(
            #[doc = $explanation]
            pub static $constant: Code = Code::$severity($name, $explanation, $example);
        )*

        /// Every code of the front end.
        pub static ALL: &[&Code] = &[$(&$constant),*];
    };
}

codes! {
    error SYNTAX = "syntax",
    "The text does not follow the grammar.\n\n\
     Statements are separated by `;`, which is optional only next to a `}`. The bodies of `if`, \
     `while` and `for` need braces, and lists take no trailing comma. A function with a syntax \
     error is not checked any further; the others are.",
    "fn twice(x: Int) -> Int {\n    val y = x + x\n    return y;\n}\n";

    error LIMIT_EXCEEDED = "limit-exceeded",
    "The program is past one of the limits on size and nesting.\n\n\
     The limits lie far above what people write, and keep time and memory bounded on generated or \
     damaged input. The message names the one that was passed. Split the construct into smaller \
     ones.",
    concat!(
        "fn huge() -> Double = 1",
        "00000000000000000000000000000000000000000000000000000000000000000000000000000000",
        "00000000000000000000000000000000000000000000000000000000000000000000000000000000",
        "00000000000000000000000000000000000000000000000000000000000000000000000000000000",
        "00000000000000000000000000000000000000000000000000000000000000000000000000000000",
        ".0\n"
    );

    error UNKNOWN_NAME = "unknown-name",
    "A name is not declared, or cannot be seen from here.\n\n\
     A local is visible from its declaration to the end of its block. The type of a parameter, a \
     field or a type parameter sees only the earlier ones. A declaration of another package must \
     be imported.",
    "fn pick(i: [0 ..< n], n: Int) -> Int = i\n";

    error DUPLICATE_NAME = "duplicate-name",
    "A name is declared or imported twice.\n\n\
     There is no overloading, and a local cannot take the name of a local or a parameter of an \
     enclosing block. Rename one of the two, or import it with `as`.",
    "fn next(n: Int) -> Int {\n    val n = 1;\n    return n;\n}\n";

    error INVALID_IMPORT = "invalid-import",
    "An import names something that does not exist or cannot be imported.\n\n\
     `import a.T;` brings in a type, an alias or an object, `import a.f;` a top-level function, \
     and `import a.O.f;` a method of the object `O` that is not private. All files of the program \
     must be checked together.",
    "import geometry.Point;\n";

    error MISUSED_NAME = "misused-name",
    "A type's name is used in a way that its declaration does not allow.\n\n\
     Only an object is a value, only an alias takes value arguments, and built-in types and type \
     parameters take no arguments. `is` and `as` need the bare name of a declared type; `as` also \
     converts to `Int`, `Double`, `Char`, `Bool` or `String`.",
    "class Lamp\nfn get() -> Lamp = Lamp\n";

    error INVALID_NEW = "invalid-new",
    "`new` does not match the declaration of its type.\n\n\
     It creates a class or a record, and takes one argument for each field, in the order of their \
     declaration. An argument may be preceded by the name of its field.",
    "record Pair(left: Int, right: Int)\nfn make() -> Pair = new Pair(right = 1, left = 2)\n";

    error FIELD_ACCESS = "field-access",
    "A field is used on something other than `this`.\n\n\
     Other code calls the accessor, as in `p.x()`. Records have one for every field, and classes \
     for each `public` field.",
    "record Point(x: Int)\nfn get(p: Point) -> Int = p.x\n";

    error INVALID_ASSIGNMENT = "invalid-assignment",
    "The target of an assignment cannot be assigned.\n\n\
     Only a local, a `var` parameter or a `var` field of `this` can be. A `val` is assigned once, \
     and not from a loop or a closure that it is declared outside of.",
    "fn count() {\n    val n = 0;\n    n = 1;\n}\n";

    error UNASSIGNED_VARIABLE = "unassigned-variable",
    "A local is used where some path has not assigned it.\n\n\
     Give it an initial value, or assign it in every branch. Conditions are not evaluated for \
     this, so a loop may always run no round.",
    "fn sign(x: Int) -> Int {\n    var s: Int;\n    if x > 0 { s = 1 }\n    return s;\n}\n";

    error UNREACHABLE_STATEMENT = "unreachable-statement",
    "A statement follows one that always leaves.\n\n\
     Nothing runs after `return`, `panic`, `break` or `continue`, nor after an `if` whose \
     branches all end in one. Remove the statement or move it up.",
    "fn one() -> Int {\n    return 1;\n    println(\"done\");\n}\n";

    error OUTSIDE_LOOP = "outside-loop",
    "`break` or `continue` is not in the body of a loop.\n\n\
     Neither reaches out of a closure. Use `return` to leave a function or a closure.",
    "fn stop() {\n    break;\n}\n";

    error INVALID_PREDICATE = "invalid-predicate",
    "A predicate, a bound, an alias argument or a `where` uses a form that types cannot hold.\n\n\
     They may use `Int`, `Bool` and `String` literals, `null`, names, operators, `is` and pure \
     calls; `it` is the refined value, after `with` only. Move anything else into a `pure fn`, or \
     save it in a `val`.",
    "fn f(a: Int, b: [0 .. when a > 0 then a else 0]) {}\n";

    error INVALID_THIS = "invalid-this",
    "`this` is missing, or is used where there is no receiver.\n\n\
     A method of a class, record, interface or datatype lists `this` as its first parameter, with \
     no annotation or with the enclosing type. Top-level functions, aliases, supertypes and the \
     bounds of type parameters have no `this`.",
    "class Lamp {\n    fn toggle() {}\n}\n";

    error MISSING_BODY = "missing-body",
    "A function has no body.\n\n\
     Only the methods of interfaces and datatypes may leave it out. A body that is yet to be \
     written can be `{ panic \"to do\" }`.",
    "class Lamp {\n    fn toggle(this)\n}\n";

    error INVALID_MODIFIER = "invalid-modifier",
    "`main` or `private` is on a function that cannot have it.\n\n\
     An entry point is a top-level function or a method of an object. Only methods can be private.",
    "class App {\n    main fn run(this) {}\n}\n";

    error INVALID_SUPERTYPE = "invalid-supertype",
    "A type extends something that it cannot, or leaves out the type arguments.\n\n\
     Classes, objects and interfaces extend interfaces. Records and datatypes extend interfaces \
     and datatypes. Every type argument of a supertype must be written.",
    "class Animal\nclass Dog : Animal\n";

    error CYCLIC_DECLARATION = "cyclic-declaration",
    "A type extends itself, or an alias stands for itself, directly or through others.\n\n\
     Break the cycle. For a recursive structure, declare a datatype and its records.",
    "typealias Chain = Array[Chain]\n";

    error INVALID_UNIT = "invalid-unit",
    "`Unit` is the type of a field or a parameter, or the result of a function written with `=`.\n\n\
     A function without `->` returns `Unit`. Declare its result type, or give it a block.",
    "fn double(x: Int) = x + x\n";

    warning NEEDLESS_THIS = "needless-this",
    "A method of an object lists `this`.\n\n\
     An object has one instance, so its methods leave the parameter out. They can still use `this`.",
    "object Clock {\n    fn tick(this) {}\n}\n";

    warning UNIT_VARIABLE = "unit-variable",
    "A local is annotated `Unit`.\n\n\
     Every value fits `Unit` and is discarded, so the local holds nothing of use.",
    "fn f() {\n    val nothing: Unit = 1;\n}\n";

    warning LOOP_ALWAYS_EXITS = "loop-always-exits",
    "The body of a loop leaves it on every path.\n\n\
     There is never a second round. Write an `if`, or put the exit under a condition.",
    "fn f(n: Int) {\n    while n > 0 { return }\n}\n";

    warning NEEDLESS_NULLABLE = "needless-nullable",
    "`Nothing?` or `Null?` is written for `Null`.\n\n\
     All three hold `null` alone.",
    "fn none() -> Nothing? = null\n";
}
