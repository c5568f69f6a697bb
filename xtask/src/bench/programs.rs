//! Generated Licorne programs. All are safe, and need no annotation in a body.

use std::fmt::Write;

/// Loop-heavy routines. `NAME` and the constants `P`, `Q` and `R` differ from one copy to the
/// next, so no two copies ask the solver the same questions.
const ROUTINES: [&str; 8] = [
    "fn NAME(a: Array[Int] with it.length() > $P) -> [$P ..< a.length()] {
    var best = $P;
    for (var i = $P + 1; i < a.length(); i += $Q) {
        if (a.at(i) > a.at(best) + $R) {
            best = i;
        }
    };
    return best;
}
",
    "fn NAME(a: Array[Int], key: Int) -> [-1 ..< a.length()] {
    var low = $P;
    var high = a.length() - $Q;
    while (low <= high) {
        val middle = low + (high - low) / 2;
        if (a.at(middle) == key + $R) {
            return middle;
        };
        if (a.at(middle) < key) {
            low = middle + 1;
        } else {
            high = middle - 1;
        }
    };
    return -1;
}
",
    "fn NAME(a: Array[Int]) {
    var left = $P;
    var right = a.length() - $Q;
    while (left < right) {
        val kept = a.at(left);
        a.set(left, a.at(right) + $R);
        a.set(right, kept);
        left += 1;
        right -= 1;
    }
}
",
    "fn NAME(a: Array[Int]) -> [0 .. a.length()] {
    var kept = 0;
    for (var i = $P; i < a.length(); i += $Q) {
        if (a.at(i) > $R) {
            a.set(kept, a.at(i));
            kept += 1;
        }
    };
    return kept;
}
",
    "fn NAME(a: Array[Int]) {
    for (var i = $P + 1; i < a.length(); i += $Q) {
        val key = a.at(i);
        var j = i - 1;
        while (j >= $P && a.at(j) > key + $R) {
            a.set(j + 1, a.at(j));
            j -= 1;
        };
        a.set(j + 1, key);
    }
}
",
    "fn NAME(a: Array[Int]) -> Int {
    var best = $R;
    for (var i = 0; i + $P <= a.length(); i += $Q) {
        var sum = 0;
        for (var k = 0; k < $P; k += 1) {
            sum += a.at(i + k);
        };
        if (sum > best) {
            best = sum;
        }
    };
    return best;
}
",
    "fn NAME(a: Array[Int], b: Array[Int]) -> [0 ..] {
    var i = $P;
    var j = $Q;
    var common = 0;
    while (i < a.length() && j < b.length()) {
        if (a.at(i) + $R < b.at(j)) {
            i += 1;
        } else {
            j += 1;
            common += 1;
        }
    };
    return common;
}
",
    "fn NAME(a: Array[Int]) -> Int {
    var total = $R;
    var count = $Q;
    for (var i = a.length() - 1; i >= $P; i -= 1) {
        total += a.at(i - $P);
        count += 1;
    };
    return total / count;
}
",
];

/// Distinct loop-heavy functions, with at least this many lines in all.
pub(super) fn routines(lines: usize) -> String {
    let mut program = String::new();
    let mut written = 0;
    for (index, routine) in ROUTINES.iter().cycle().enumerate() {
        if written >= lines {
            break;
        }
        let copy = index / ROUTINES.len();
        program += &routine
            .replace("NAME", &format!("routine{index}"))
            .replace("$P", &(copy + 1).to_string())
            .replace("$Q", &(copy % 7 + 1).to_string())
            .replace("$R", &(index * 31 % 1009).to_string());
        written += routine.lines().count();
    }
    program
}

/// One function with this many conditionals in a row, each with a requirement.
pub(super) fn sequential_branches(count: usize) -> String {
    let mut body = String::new();
    for n in 0..count {
        let step = n % 3 + 1;
        let _ = writeln!(
            body,
            "    if (i + {step} < a.length() && a.at(i) > {n}) {{ i += {step}; }};"
        );
    }
    indexing_function(&body)
}

/// One function with an `else if` chain of this length, each branch with a requirement.
pub(super) fn chained_branches(count: usize) -> String {
    let mut body = String::from("    ");
    for n in 0..count {
        let _ = write!(
            body,
            "if (x == {n} && {n} < a.length()) {{\n        i = {n};\n        a.set(i, x);\n    }} else "
        );
    }
    indexing_function(&(body + "{ i = 0; };\n"))
}

fn indexing_function(body: &str) -> String {
    format!(
        "fn branches(a: Array[Int] with it.length() > 0, x: Int) -> Int {{\n    \
         var i = 0;\n{body}    return a.at(i);\n}}\n"
    )
}

/// One function with loops nested this deep, each starting at the index of the one around it.
pub(super) fn nested_loops(depth: usize) -> String {
    let mut program = String::from("fn nested(a: Array[Int]) -> [0 ..] {\n");
    program += "var count = 0;\nval i0 = 0;\n";
    for (outer, n) in (1..=depth).enumerate() {
        let _ = writeln!(
            program,
            "for (var i{n} = i{outer}; i{n} < a.length(); i{n} += 1) {{\n\
             if (a.at(i{n}) > {n}) {{ count += 1; }};"
        );
    }
    program + &"};\n".repeat(depth) + "return count;\n}\n"
}

#[cfg(test)]
mod tests {
    use std::collections::HashSet;

    use super::*;

    #[test]
    fn no_two_routines_have_the_same_body() {
        let program = routines(20_000);
        let functions = program.split("fn routine").skip(1);
        let bodies: Vec<_> = functions.map(|f| f.split_once('(').unwrap().1).collect();
        assert!(program.lines().count() >= 20_000);
        assert_eq!(bodies.iter().collect::<HashSet<_>>().len(), bodies.len());
    }
}
