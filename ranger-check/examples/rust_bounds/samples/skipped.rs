// Each function here uses something outside the subset, on the line that is marked.

macro_rules! assert {
    ($condition:expr) => {};
}

trait Roomy {
    fn len(&self) -> usize { 9 } //~ skipped
}

impl Roomy for [i32; 2] {}

struct Stack(Vec<i32>);

impl Stack {
    fn top(&self) -> i32 { self.0[0] } //~ skipped
}

fn own_assert(a: &[i32]) -> i32 {
    assert!(!a.is_empty()); //~ skipped
    a[0]
}

fn own_len(a: [i32; 2]) -> i32 {
    a[a.len() - 1] //~ skipped
}

fn removed_guard(a: &[i32]) -> i32 {
    #[cfg(any())] //~ skipped
    assert_eq!(a.is_empty(), false);
    a[0]
}

fn closure(a: &[i32]) -> i32 {
    let at = |i: usize| a[i]; //~ skipped
    at(0)
}

fn prints(a: &[i32]) {
    println!("{}", a[0]); //~ skipped
}

fn matches(a: &[i32], i: usize) -> i32 {
    match i { 0 => 0, _ => a[i] } //~ skipped
}

fn generic<T: Copy>(a: &[T]) -> T { a[0] } //~ skipped

fn borrows_a_counter(a: &[i32; 4]) -> i32 {
    let mut i = 0;
    *(&mut i) = 4; //~ skipped
    a[i]
}

fn empties(v: &mut Vec<i32>) {
    v.clear(); //~ skipped
}

fn lends_a_vector(mut v: Vec<i32>) -> i32 {
    if v.is_empty() {
        return 0;
    }
    empties(&mut v); //~ skipped
    v[0]
}

fn replaces_a_slice(s: &mut &[i32]) -> i32 {
    if s.is_empty() {
        return 0;
    }
    *s = &s[1..]; //~ skipped
    s[0]
}

fn swaps_rows(rows: &mut [Vec<u8>; 2]) -> u8 {
    if rows[0].is_empty() {
        return 0;
    }
    rows.swap(0, 1); //~ skipped
    rows[0][0]
}

fn left_side_first(a: &mut [u32; 4]) {
    let mut i = 4;
    a[i] += { i = 0; &1 }; //~ skipped
}

#[cfg(unix)]
const N: usize = 0;
#[cfg(not(unix))]
const N: usize = 4;

fn ambiguous_constant(a: &[i32; 4]) -> i32 {
    a[N] //~ skipped
}
