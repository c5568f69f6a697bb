//! The kinds of goal that the checker relies on the embedded prover for.

use ranger_smt::{Answer, Backend, Value, with_lemmas};

use crate::support::{Reader, check, installed};

const LINEAR: &[&str] = &[
    "0 <= lo, lo < hi, m == (lo + hi) / 2 => lo <= m && m < hi",
    "i % 3 == 0 => (i + 3) % 3 == 0",
    "i % 4 == 0, j == i - 6 => j % 2 == 0",
    "i % 2 == 0, n % 2 == 0, i < n => i + 1 < n",
    "(i - a) % 3 == 0, (n - a) % 3 == 0, i < n => i + 3 <= n",
    "x % 6 == 0, y % 15 == 0 => (x + y) % 3 == 0",
    "x % 2 != 0 => (x + 1) % 2 == 0",
    "x < 0 => x % 5 <= 0 && x / 5 * 5 >= x",
    "x >= 0 => x / 4 / 8 == x / 32",
    "x >= 0, y >= 0 => (x % 1000000007 + y % 1000000007) % 1000000007 == (x + y) % 1000000007",
    "x == 2 * a, x == 2 * b + 1 => 0 == 1",
    "27 <= 11 * x + 13 * y, 11 * x + 13 * y <= 45, -10 <= 7 * x - 9 * y => 7 * x - 9 * y > 4",
    "x <= y, y <= x => f(g(x) + 1) == f(1 + g(y))",
    "0 <= x, x <= 1, f(0) == f(1) => f(x) == f(0)",
];

const NONLINEAR: &[&str] = &[
    "0 <= r, r < h, 0 <= c, c < w => 0 <= r * w + c && r * w + c < h * w",
    "1 <= r, r <= h, 0 <= c, c < w => 0 <= (r - 1) * w + c && (r - 1) * w + c < h * w",
    "0 <= r, r < h - 1, 0 <= c, c < w => (r + 1) * w + c < h * w",
    "0 <= r, r < k, k < h - 1, 0 <= c, c < w => (r + 2) * w + c < h * w",
    "0 <= r, r < h, 0 <= c, c < w, k == r * w + c, len == h * w => 0 <= k && k < len",
    "0 <= r, r < h, 0 <= c, c < w => c * h + r < h * w",
    "0 <= r, r < n, 0 <= c, c < n => r * n + c < n * n",
    "0 <= i, i <= n, 0 <= j, j <= m => i * (m + 1) + j < (n + 1) * (m + 1)",
    "0 <= i, i <= n, 0 <= j, j <= m, w == m + 1 => i * w + j < (n + 1) * (m + 1)",
    "0 <= r, r < h, 0 <= c, c < w, w <= v => r * w + c < h * v",
    "0 <= r, 0 <= s, r + s < h, 0 <= c, c < w => (r + s) * w + c < h * w",
    "0 <= z, z < d, 0 <= y, y < h, 0 <= x, x < w => 0 <= (z * h + y) * w + x && (z * h + y) * w + x < d * h * w",
    "0 <= z, z < d, 0 <= y, y < h, 0 <= x, x < w, a == h * w, row == z * h + y => row * w + x < d * a",
    "k == i * w, j == i + 1 => k + w == j * w",
    "=> x * x >= 0 && x * x >= x",
    "=> (x - y) * (x - y) >= 0",
    "a > 0, b < 0 => a * b < 0",
    "a != 0, b != 0 => a * b != 0",
    "i * i <= n, i >= 1 => i <= n",
    "i * i <= n, i >= 2 => i < n",
    "0 <= i, i < n => i * i < n * n",
    "0 <= i, i * i <= n, n <= 1000000 => i <= 1000",
    "0 <= i, i < n, n <= 46340 => i * i <= 2147483647",
    "-1000 <= a, a <= 1000, -50 <= b, b <= 70 => -70000 <= a * b && a * b <= 70000",
    "0 <= a, a <= 1000, 0 <= b, b <= a, 0 <= c, c <= b => a * b * c <= 1000000000",
    "a >= 0, b >= 0 => (a % 1000) * (b % 1000) < 1000000",
    "x >= 0, d > 0 => 0 <= x % d && x % d < d && 0 <= x / d && x / d <= x",
    "x <= 0, d < 0 => d < x % d && x % d <= 0 && x / d >= 0",
    "x > 0, d > 1 => x / d < x",
    "d != 0 => x == d * (x / d) + x % d",
    "d > 0 => (x % d + d) % d >= 0",
    "0 <= x, x < d => x % d == x && x / d == 0",
    "x >= 0, n >= 0 => x % (n + 1) <= n && x / (n + 1) <= x",
    "0 <= i, i < n => (i + 1) % n == i + 1 || (i + 1) % n == 0",
    "0 <= k, k < h * w, w > 0 => k / w < h",
    "0 <= k, k < len, len == h * w, h >= 0, w >= 0 => w != 0 && k / w < h && k % w < w",
    "0 <= r, 0 <= c, c < w => (r * w + c) / w == r && (r * w + c) % w == c",
    "n >= 0, d > 0 => (n + d - 1) / d * d >= n && (n + d - 1) / d <= n",
    "0 <= i, i < n, d > 0 => i / d < (n + d - 1) / d",
    "n >= 0, d > 0, 0 <= b, b < (n + d - 1) / d => b * d < n",
    "0 <= a, a <= b, d > 0 => a / d <= b / d",
    "0 <= p, p <= t, t > 0 => p * 100 / t <= 100",
    "0 <= i, i < n, m > 0 => i * m / n < m",
    "-2147483648 <= x, x <= 2147483647, d > 0 => -2147483648 <= x / d && x / d <= 2147483647",
];

const FALSE: &[&str] = &[
    "0 <= lo, lo <= hi => (lo + hi) / 2 < hi",
    "=> x % 2 == 0 || x % 2 == 1",
    "i % 3 == -1 => (i + 3) % 3 == -1",
    "f(x) > f(y) => x > y",
    "0 <= r, r <= h, 0 <= c, c < w => r * w + c < h * w",
    "0 <= r, r < h, 0 <= c, c < w => r * h + c < h * w",
    "0 <= z, z < d, 0 <= y, y < h, 0 <= x, x < w => (z * w + y) * w + x < d * h * w",
    "a > 1, b > 1 => a * b != 15",
    "x > 0, d > 0 => x / d < x",
    "d > 0 => x % d >= 0",
    "x > 3, d > 2 => x % d != 2",
    "=> x / d * d + x % d == x",
];

/// The answer to the refutation of `claim`, with the values of its variables.
fn refute(backend: &Backend, claim: &str) -> Answer {
    let mut reader = Reader::default();
    let assertions = reader.refutation(claim);
    let terms = &mut reader.terms;
    let variables: Vec<_> = terms
        .iter()
        .filter(|t| terms.newest_variable(*t) == Some(*t))
        .collect();
    let assertions = with_lemmas(terms, &assertions);
    check(backend, terms, &assertions, &variables)
}

fn assert_proved(backend: &Backend, claims: &[&str]) {
    let answers = claims.iter().map(|claim| (claim, refute(backend, claim)));
    let open: Vec<_> = answers
        .filter(|(_, answer)| *answer != Answer::Unsat)
        .collect();
    assert!(open.is_empty(), "{open:#?}");
}

#[test]
fn builtin_proves_linear_goals() {
    assert_proved(&Backend::builtin(), LINEAR);
}

#[test]
fn builtin_proves_nonlinear_goals_with_lemmas() {
    assert_proved(&Backend::builtin(), NONLINEAR);
}

#[test]
fn z3_proves_nonlinear_goals_with_lemmas() {
    assert_proved(&installed(Backend::z3()), NONLINEAR);
}

#[test]
fn cvc5_proves_nonlinear_goals_with_lemmas() {
    assert_proved(&installed(Backend::cvc5()), NONLINEAR);
}

#[test]
fn counterexamples_are_small() {
    let is_small = |value: &Value| {
        value
            .as_int()
            .is_some_and(|number| number.abs() <= 10.into())
    };
    for claim in FALSE {
        let answer = refute(&Backend::builtin(), claim);
        assert!(
            matches!(&answer, Answer::Sat(values) if values.iter().all(is_small)),
            "{claim}: {answer:?}"
        );
    }
}

#[test]
fn large_counterexamples_are_found() {
    for claim in [
        "0 <= a, a <= 2147483647, 0 <= b, b <= 2147483647 => a * b <= 2147483647",
        "0 <= i, i <= 46341 => i * i <= 2147483647",
        "i >= 0 => i * i <= 2147483647",
        "x >= 0, y >= 0 => x % 1000000007 + y % 1000000007 < 2000000000",
    ] {
        let answer = refute(&Backend::builtin(), claim);
        assert!(matches!(answer, Answer::Sat(_)), "{claim}: {answer:?}");
    }
}

#[test]
fn a_hard_goal_is_unknown_to_all() {
    let fermat = "x > 0, y > 0, z > 0 => x * x * x + y * y * y != z * z * z";
    for backend in [Backend::builtin(), Backend::z3(), Backend::cvc5()] {
        let answer = refute(&installed(backend).with_work_limit(1_000_000), fermat);
        use ranger_smt::Unknown::{Incomplete, WorkLimit};
        assert!(
            matches!(answer, Answer::Unknown(Incomplete | WorkLimit)),
            "{answer:?}"
        );
    }
}
